import { type Issue, splitKey } from "./issue.ts";

const READ_CHARS = 20_000;
const MOST_LINKS = 20;

const FILE =
  /^[\w.@/-]*[\w-]\.(?:[cm]?[jt]sx?|py|go|rs|java|kt|rb|php|cs|[ch](?:pp)?|cc|swift|scala|sh|sql|proto|s?css|html|vue|svelte|json|ya?ml|toml|xml|mdx?|rst|txt)$/i;
const NO_FILE = /^(?:node|next|vue|react|three|d3)\.js$/i;
const REFERENCE = /([\w.-]{1,100}\/[\w.-]{1,100})?#(\d{1,9})\b|\b([A-Z][A-Z0-9_]{0,30}-\d{1,9})\b/g;
const LIST = `:? {0,3}((?:(?:${REFERENCE.source})(?:,? {0,3}(?:and )?)){1,${MOST_LINKS}})`;
const LINKS = {
  blockedBy: new RegExp(`(?<!not |no longer )\\b(?:blocked[ -]by|depends[ -]on)${LIST}`, "gi"),
  blocks: new RegExp(`\\bblocks${LIST}`, "gi"),
};

/** The words of a text that look like a file's name or path. */
export function filesNamedIn(text: string): string[] {
  const words = text
    .slice(0, READ_CHARS)
    .replace(/https?:\/\/\S+/g, "")
    .match(/[\w.@/-]{1,300}/g);
  const names = (words ?? []).map((word) => word.replace(/^\.?\/|\.+$/g, ""));
  return [...new Set(names.filter((name) => FILE.test(name) && !NO_FILE.test(name)))];
}

export function isPathOf(name: string, path: string): boolean {
  return path === name || path.endsWith(`/${name}`);
}

/** The keys, in lower case, that follow "blocked by" or "depends on" in an issue's body, or else "blocks". */
export function linksIn({ key, body, tracker }: Issue, kind: keyof typeof LINKS): string[] {
  const lists = [...body.slice(0, READ_CHARS).matchAll(LINKS[kind])].map(([, list = ""]) => list);
  const keys = [...lists.join(" ").matchAll(REFERENCE)].map(([, repo, number, other]) =>
    (tracker === "github" ? number && `${repo ?? splitKey(key).repo}#${number}` : other)?.toLowerCase(),
  );
  return [...new Set(keys)].flatMap((each) => (each && each !== key.toLowerCase() ? each : [])).slice(0, MOST_LINKS);
}

export function carries(labels: string[], label: string): boolean {
  return labels.some((name) => name.toLowerCase() === label.toLowerCase());
}

/** For the labels that have a meaning. Case does not count, nor does a prefix such as `priority: ` or `kind/`. */
export function hasLabel(labels: string[], ...names: string[]): boolean {
  const bare = (label: string): string => label.toLowerCase().replace(/^(priority|prio|type|kind)\W+/, "");
  return labels.some((label) => names.includes(bare(label)));
}
