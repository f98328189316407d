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

/** The secrets in a text, in order and not overlapping. */
export async function findSecrets(text: string, path: string): Promise<Secret[]> {
  const matched = PATTERNS.flatMap(([kind, pattern]) =>
    Array.from(text.matchAll(pattern), ({ indices }) => {
      const [start = 0, end = 0] = indices?.[1] ?? indices?.[0] ?? [];
      return { start, end, kind };
    }),
  );
  const real = [...matched, ...(await lint(text, path))].filter(
    ({ start, end, kind }) => kind === "private key" || !EXAMPLE.test(text.slice(start, Math.min(end, start + 1000))),
  );
  const merged: Secret[] = [];
  for (const secret of real.sort((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (last && secret.start < last.end) last.end = Math.max(last.end, secret.end);
    else merged.push(secret);
  }
  return merged;
}

export async function maskSecrets(text: string): Promise<string> {
  let masked = "";
  let done = 0;
  for (const { start, end } of await findSecrets(text, "")) {
    masked += `${text.slice(done, start)}[secret]`;
    done = end;
  }
  return masked + text.slice(done);
}

async function lint(text: string, path: string): Promise<Secret[]> {
  const [{ lintSource }, { creator, rules }] = await Promise.all([
    import("@secretlint/core"),
    import("@secretlint/secretlint-rule-preset-recommend"),
  ]);
  const found: Secret[] = [];
  // secretlint keeps timing marks for ever for each rule that it runs, and compares every report with every other.
  // So the preset runs as one rule, whose reports are taken directly.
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
