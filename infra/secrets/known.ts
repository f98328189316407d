import type { HomeConfig } from "../../schemas/home-config.ts";
import { keyVariables, type Variables } from "../../schemas/provider.ts";

export const MASK = "[secret]";

/** A shorter value may be an ordinary word, which other runs have every right to use. */
export const SHORTEST_KNOWN = 12;
const MOST_KNOWN = 5000;
const KEY_VARIABLE =
  /^((GH|GITHUB|JIRA_API|VAULT|WAGGLE|WAGGLE_VIEWER)_TOKEN|WAGGLE_WEBHOOK_SECRET|(LINEAR|TEMPORAL)_API_KEY|NATS_(TOKEN|PASSWORD)|TEMPORAL_TLS_CLIENT_KEY_DATA)$/;

/** Secrets that are known by their value, whatever they look like. */
export class KnownSecrets {
  readonly #forms = new Set<string>();

  constructor(private readonly shortest = 1) {}

  add(values: string[]): this {
    for (const form of values.flatMap(formsOf)) if (form.length >= this.shortest) this.#forms.add(form);
    for (const oldest of this.#forms) if (this.#forms.size > MOST_KNOWN) this.#forms.delete(oldest);
    return this;
  }

  get longest(): number {
    return Math.max(0, ...[...this.#forms].map((form) => Buffer.byteLength(form)));
  }

  *find(text: string): Generator<{ start: number; end: number }> {
    for (const form of this.#forms) {
      for (let start = text.indexOf(form); start >= 0; start = text.indexOf(form, start + form.length))
        yield { start, end: start + form.length };
    }
  }

  mask(text: string): string {
    return replaced(text, merged([...this.find(text)]), () => MASK);
  }
}

/** Those of this process: its own keys, and what it has resolved. Any text may come to hold one, so all masking heeds it. */
export const knownSecrets = new KnownSecrets(SHORTEST_KNOWN);

/** The keys that Waggle itself uses. */
export function configuredKeys(env: Variables, config: HomeConfig): string[] {
  const names = [...keyVariables(config), ...Object.keys(env).filter((name) => KEY_VARIABLE.test(name))];
  const inAddress = env.NATS_URL?.match(/(?<=[:/])[^:/@]+(?=@)/g) ?? [];
  return [...names.flatMap((name) => env[name]?.trim() || []), ...inAddress];
}

interface Span {
  start: number;
  end: number;
}

/** In order, and not overlapping. */
export function merged<T extends Span>(spans: T[]): T[] {
  const all: T[] = [];
  for (const span of spans.toSorted((a, b) => a.start - b.start)) {
    const last = all.at(-1);
    if (last && span.start < last.end) last.end = Math.max(last.end, span.end);
    else all.push({ ...span });
  }
  return all;
}

export function replaced<T extends Span>(text: string, spans: T[], by: (span: T) => string): string {
  const pieces = spans.map((span, index) => text.slice(spans[index - 1]?.end ?? 0, span.start) + by(span));
  return pieces.join("") + text.slice(spans.at(-1)?.end ?? 0);
}

/** As programs print it: whole or line by line, in JSON, in a URL, and in base64. */
function formsOf(value: string): string[] {
  const text = value.trim().toWellFormed();
  const lines = text.split(/\r?\n/).filter((line) => line.trim().length >= SHORTEST_KNOWN && !line.startsWith("-----"));
  const base64 = Buffer.from(text).toString("base64");
  const whole = base64.slice(0, Math.floor(Buffer.byteLength(text) / 3) * 4);
  const encoded = text.length >= SHORTEST_KNOWN ? [base64, whole] : [base64];
  return [
    text,
    ...lines.map((line) => line.trim()),
    JSON.stringify(text).slice(1, -1),
    encodeURIComponent(text),
    ...encoded,
  ];
}
