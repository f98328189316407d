import { SecretScanner } from "../../../infra/secrets/scanner.ts";
import type { Secret } from "../../../infra/secrets/secrets.ts";
import type { FileChange } from "../../../schemas/change.ts";
import type { Problem } from "./problem.ts";
import { lineFinder } from "./source/scan.ts";

const REMOVED = /<removed by Waggle: ([^>\n]{1,100})>/g;
const ADVICE =
  "Remove it and read it from the environment; a test can build a fake one at run time. If it is real, revoke it.";

/** Locates the secrets on added lines, and the places where one was taken out, without repeating any part of them. */
export async function secrets(changes: FileChange[], scanner = new SecretScanner()): Promise<Problem[]> {
  const problems: Problem[][] = [];
  for (const change of changes) problems.push(await secretsIn(change, scanner));
  return problems.flat();
}

/** What stands in a commit in the place of a secret. It fails the check as the secret would. */
export function removalMark({ kind }: Secret): string {
  return `<removed by Waggle: ${kind.replace(/[>\n"'`\\]/g, " ")}>`;
}

/** Editing the line of a secret that the file already held gives nothing new away. */
export async function newSecrets(
  { path, oldPath, before, after }: FileChange,
  scanner: SecretScanner,
): Promise<Secret[]> {
  const found = after === null || (after === before && path === oldPath) ? [] : await scanner.find(after, path);
  if (found.length === 0) return [];
  const held = new Set((await scanner.find(before ?? "", oldPath)).map(({ start, end }) => before?.slice(start, end)));
  return found.filter(({ start, end }) => !held.has(after?.slice(start, end)));
}

async function secretsIn(change: FileChange, scanner: SecretScanner): Promise<Problem[]> {
  const { path, after, addedLines, isTooLarge } = change;
  if (isTooLarge) return [{ path, message: "This file is too large to be scanned for secrets.", blocking: false }];
  if (after === null) return [];
  const [found, marks] = [await newSecrets(change, scanner), [...after.matchAll(REMOVED)]];
  if (found.length + marks.length === 0) return [];
  const [lineAt, added] = [lineFinder(after), new Set(addedLines)];
  const problem = (start: number, secret: string, what: string): Problem => {
    return { path, line: lineAt(start), message: `${what} ${ADVICE}`, blocking: true, secret };
  };
  return [
    ...found.map(({ start, kind }) => problem(start, kind, `This line holds a secret (${kind}).`)),
    ...marks
      .filter(({ index }) => added.has(lineAt(index)))
      .map(({ index, 1: kind = "" }) =>
        problem(index, kind, `This line holds a secret (${kind}), which was kept out of the commit.`),
      ),
  ];
}
