/**
 * Cuts each line to `maxChars`, so lines keep their numbers. Do this before a pattern reads untrusted text: once a process
 * has compiled many patterns, V8 needs stack for each turn of a loop such as `.*`, and overflows at a few million.
 */
export function cutLines(text: string, maxChars: number): string {
  if (text.length <= maxChars) return text;
  return text
    .split("\n")
    .map((line) => line.slice(0, maxChars))
    .join("\n");
}
