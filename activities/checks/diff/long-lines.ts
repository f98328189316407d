import type { FileChange } from "../../../schemas/change.ts";
import { cutLines } from "../../../schemas/lines.ts";
import { isNamedAsTest } from "../../../schemas/source-paths.ts";
import type { Problem } from "./problem.ts";

const MAX_LINE_CHARS = 500_000;

/** A change as it is read for all but secrets. */
export function withShortLines(change: FileChange): FileChange {
  const { before, after } = change;
  return {
    ...change,
    before: before && cutLines(before, MAX_LINE_CHARS),
    after: after && cutLines(after, MAX_LINE_CHARS),
  };
}

/** What is cut from a new line of a test could skip or empty it. */
export function unreadTests({ path, after, addedLines }: FileChange): Problem[] {
  if (!after || after.length <= MAX_LINE_CHARS || !isNamedAsTest(path)) return [];
  const lines = after.split("\n");
  const line = addedLines.find((number) => (lines[number - 1]?.length ?? 0) > MAX_LINE_CHARS);
  const message = "This line of a test is too long to be checked. Break it up, or move its data to a fixture.";
  return line ? [{ path, line, message, blocking: true }] : [];
}
