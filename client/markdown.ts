import { plainText } from "../schemas/text.ts";

export function section(title: string, body: string | false | null | undefined): string {
  return body ? `## ${title}\n\n${body}` : "";
}

export function fenced(text: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = "`".repeat(longest + 1);
  return `${fence}text\n${plainText(text)}\n${fence}`;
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
