import { quote } from "../command.ts";
import { languageOf } from "../source-paths.ts";

/** A shorter line could be in any library. */
const LEAST_CHARS = 30;
const MOST_CHARS = 300;

/**
 * A command that prints an installed file which has the fix already, as when a test runner depends on a later release of
 * the task's package. It looks for the longest new line, in files of the same name. Undefined if no line is telling.
 */
export function fixSearch(patch: string): string | undefined {
  const lines = patch.split("\n");
  const known = new Set(lines.flatMap((line) => (/^[ -]/.test(line) ? line.slice(1).trim() : [])));
  let [path, best] = ["", { path: "", text: "" }];
  for (const line of lines) {
    const text = line.slice(1).trim();
    if (line.startsWith("+++ ")) path = line.trim();
    else if (line.startsWith("+") && languageOf(path) && !known.has(text) && text.length <= MOST_CHARS)
      best = text.length > best.text.length ? { path, text } : best;
  }
  if (best.text.length < LEAST_CHARS) return undefined;
  const name = best.path.slice(best.path.lastIndexOf("/") + 1);
  return `grep -rlsF --include=${quote(name)} -e ${quote(best.text)} . | grep -m1 -E '/(node_modules|site-packages)/' || true`;
}
