// biome-ignore lint/suspicious/noControlCharactersInRegex: escape sequences are what this matches
const TERMINAL_CODES = /\x1b\[[0-?]{0,64}[ -/]{0,8}[@-~]|\x1b\][^\x07\x1b\n]{0,2000}(\x07|\x1b\\)|\x1b[()][0-9A-Z]/g;

/** Well-formed text with nothing in it that a terminal would act on. */
export function plainText(text: string): string {
  return text
    .replace(TERMINAL_CODES, "")
    .replace(/\r\n?/g, "\n")
    .replace(/[^\P{Cc}\n\t]/gu, "")
    .toWellFormed();
}

export function clip(text: string, maxChars: number): string {
  return text.length <= maxChars ? text : `${text.slice(0, maxChars - 1).toWellFormed()}…`;
}

export function clipMiddle(text: string, maxChars: number): string {
  if (text.length <= maxChars) return text;
  const half = Math.floor(maxChars / 2);
  const gap = `\n[… ${text.length - 2 * half} characters left out …]\n`;
  return `${text.slice(0, half)}${gap}${text.slice(text.length - half)}`.toWellFormed();
}

export function oneLine(text: string, maxChars: number): string {
  const start = text.trimStart().slice(0, maxChars * 8);
  return clip(plainText(start).replace(/\s+/g, " ").trim(), maxChars);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function listSome(items: string[], most: number): string {
  return items.slice(0, most).join(", ") + (items.length > most ? ` and ${items.length - most} more` : "");
}

/** Joins the parts that are there, with an empty line between them. */
export function paragraphs(...parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join("\n\n");
}

/** A heading and a list, or nothing if the list is empty. */
export function bullets(heading: string, items: string[] = []): string {
  return items.length ? [heading, ...items.map((item) => `- ${item}`)].join("\n") : "";
}

/** The first line of a task, without a Markdown heading's marks. */
export function titleOf(task: string): string {
  return oneLine(
    task
      .trim()
      .split("\n", 1)[0]
      ?.replace(/^#+\s+/, "") ?? "",
    100,
  );
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** In the pattern, `*` stands for any text. */
export function fitsPattern(pattern: string, text: string): boolean {
  const parts = pattern.split(/\*+/).map((part) => part.replace(/\W/g, "\\$&"));
  return new RegExp(`^${parts.join(".*")}$`).test(text);
}
