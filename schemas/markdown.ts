import { plainText } from "./text.ts";

const CLOSING =
  /(?<![a-z])(?:clos|fix|resolv|complet|implement)(?:e|es|ed|ing|s)?(?=[\s:*_`\\[]{1,20}(?:[\w./-]{0,200}[#&]|[a-z]\w{0,20}-\d|https?:))/gi;

export function section(title: string, body: string | false | null | undefined): string {
  return body ? `## ${title}\n\n${body}` : "";
}

export function fenced(text: string): string {
  const fence = ticksAround(text).padEnd(3, "`");
  return `${fence}text\n${plainText(text)}\n${fence}`;
}

/** More backticks than the text has in a row. */
export function ticksAround(text: string): string {
  return "`".repeat((text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0) + 1);
}

export function quoted(text: string): string {
  const lines = plainText(text).trim().split("\n");
  return lines.map((line) => `> ${escaped(line)}`).join("\n");
}

export function escaped(text: string): string {
  return plainText(text)
    .replace(/[\\`*[\]<>|]|^#/g, "\\$&")
    .replaceAll("\n", " ");
}

/** A model's or a stranger's words for a tracker. A joiner that nobody sees makes them mention nobody and close nothing. */
export function inert(text: string): string {
  return closingNothing(plainText(text))
    .replace(/(?<=@|&(?:#0*64|#x0*40|commat);)(?=\S)|(?<=\[)(?=~)|(?<=<)(?=!)/gi, "\u2060")
    .replace(/(?<=linear)(?=\.app\/\S{0,300}profiles\/)/gi, "\u2060");
}

/** Words such as "fixes #7" close an issue from a commit's message too. */
export function closingNothing(text: string): string {
  return text.replace(CLOSING, (word) => `${word[0]}\u2060${word.slice(1)}`);
}

/** As one line of a post. */
export function posted(text: string): string {
  return escaped(inert(text));
}
