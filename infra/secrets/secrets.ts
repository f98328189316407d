import { knownSecrets, MASK, merged, replaced } from "./known.ts";

export interface Secret {
  start: number;
  end: number;
  kind: string;
}

/** Forms that the preset misses, or locates too loosely to mask. The first group, if any, is the secret. */
const PATTERNS: [string, RegExp][] = [
  ["AWS access key", /(?<![A-Z0-9])(?:AKIA|ASIA)[A-Z0-9]{16}(?![A-Z0-9])/dg],
  [
    "AWS secret key",
    /(?:secret_?access|aws_?secret)_?key["'`]?\s{0,20}(?:=>|:=|[:=])\s{0,20}["'`]?([\w/+]{40})(?![\w/+])/dgi,
  ],
  ["GitHub token", /gh[pousr]_[A-Za-z0-9]{36,255}/dg],
  ["Anthropic key", /\bsk-ant-[a-z]{3,5}\d\d-[\w-]{40,300}/dg],
  ["OpenAI key", /\bsk-(?:(?:proj|svcacct|admin)-[\w-]{40,300}|[A-Za-z0-9]{48}\b)/dg],
  [
    "private key",
    /-----BEGIN [A-Z ]{0,20}PRIVATE KEY(?: BLOCK)?-----(?=[^-]{0,40}[\w+/]{40}|\s{1,4}Proc-Type)(?:[^-]|-(?!----)){40,12000}?(?:-----END [A-Z ]{0,40}-----|(?=-----)|(?=\n\n(?![\w+/]{40}))|$)/dg,
  ],
];

/** The patterns above replace the first; the second reads files from disk; the third obeys comments in the text. */
const UNUSED_RULES = /-(?:aws|gcp|filter-comments)$/;

const KINDS: Record<string, string> = {
  github: "GitHub token",
  npm: "npm token",
  slack: "Slack token",
  openai: "OpenAI key",
  anthropic: "Anthropic key",
  privatekey: "private key",
  basicauth: "password in a URL",
  "database-connection-string": "database password",
};

/** What documentation and tests write in the place of a secret. */
const EXAMPLE =
  /EXAMPLE(?:KEY)?$|^(?:sk-\w+-(?:\w+-)?|AKIA)(?:x+|X+)$|^xox\w-\D*$|@(?:(?:[\w-]+\.)*(?:example(?:\.com|\.org|\.net)?|test|invalid)|127\.0\.0\.1|[\w-]+)(?![\w.-])/;

/** A long text is read a window at a time, as secretlint's patterns overflow the stack on a few million characters. */
export const WINDOW_CHARS = 1024 * 1024;
/** Longer than any secret, so that each lies whole in some window. */
export const OVERLAP_CHARS = 128 * 1024;

const KNOWN = "a key that Waggle was given";

/** The secrets in a text, in order and not overlapping. */
export async function findSecrets(text: string, path: string): Promise<Secret[]> {
  const found = [matchesOf(PATTERNS, text)];
  for (let from = 0; from < text.length; from += WINDOW_CHARS) {
    const inWindow = await lint(text.slice(from, from + WINDOW_CHARS + OVERLAP_CHARS), path);
    found.push(inWindow.map(({ start, end, kind }) => ({ start: from + start, end: from + end, kind })));
  }
  return withKnown(text, found.flat());
}

export async function maskSecrets(text: string): Promise<string> {
  return replaced(text, await findSecrets(text, ""), () => MASK);
}

/** For where the scanner would be too slow to load. It finds the known secrets, and the commonest forms. */
export function maskQuickly(text: string): string {
  return replaced(text, withKnown(text, matchesOf(PATTERNS, text)), () => MASK);
}

export function matchesOf(patterns: [string, RegExp][], text: string): Secret[] {
  return patterns.flatMap(([kind, pattern]) =>
    Array.from(text.matchAll(pattern), ({ indices }) => {
      const [start = 0, end = 0] = indices?.[1] ?? indices?.[0] ?? [];
      return { start, end, kind };
    }),
  );
}

export function knownIn(text: string): Secret[] {
  return [...knownSecrets.find(text)].map((span) => ({ ...span, kind: KNOWN }));
}

/** A copy of a value that is made of JSON, with each text changed but those in the fields that are `spared`. */
export async function mapTexts<T>(
  value: T,
  change: (text: string) => string | Promise<string>,
  spared: string[] = [],
): Promise<T> {
  if (typeof value === "string") return (await change(value)) as T;
  if (Array.isArray(value)) return (await Promise.all(value.map((each) => mapTexts(each, change, spared)))) as T;
  if (typeof value !== "object" || value === null) return value;
  const fields = Object.entries(value).map(async ([name, each]) => [
    name,
    spared.includes(name) ? each : await mapTexts(each, change, spared),
  ]);
  return Object.fromEntries(await Promise.all(fields));
}

function withKnown(text: string, found: Secret[]): Secret[] {
  const isReal = ({ start, end, kind }: Secret): boolean =>
    kind === "private key" || !EXAMPLE.test(text.slice(start, Math.min(end, start + 1000)));
  return merged([...found.filter(isReal), ...knownIn(text)]);
}

async function lint(text: string, path: string): Promise<Secret[]> {
  const [{ lintSource }, { creator, rules }] = await Promise.all([
    import("@secretlint/core"),
    import("@secretlint/secretlint-rule-preset-recommend"),
  ]);
  const found: Secret[] = [];
  // secretlint compares every report with every other. So the preset runs as one rule, whose reports are taken directly.
  const rule: (typeof rules)[number] = {
    messages: {},
    meta: { id: creator.meta.id, type: "scanner", recommended: true, supportedContentTypes: ["text"] },
    create: (context) => ({
      async file(source) {
        for (const { meta, create } of rules.filter(({ meta }) => !UNUSED_RULES.test(meta.id))) {
          const name = meta.id.replace("@secretlint/secretlint-rule-", "");
          const report = ({ range: [start = 0, end = 0] }: { range: readonly number[] }): void => {
            found.push({ start, end, kind: KINDS[name] ?? `${name} token` });
          };
          await create({ ...context, report }, {}).file?.(source);
        }
      },
    }),
  };
  await lintSource({
    // secretlint would drop a byte order mark, and shift every offset.
    source: { content: text.replace(/^\uFEFF/, " "), filePath: path, ext: ".txt", contentType: "text" },
    options: { config: { rules: [{ id: rule.meta.id, rule }] }, noPhysicFilePath: true },
  });
  return found;
}
