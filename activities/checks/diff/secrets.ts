import { findSecrets } from "../../../infra/secrets/secrets.ts";
import type { FileChange } from "../../../schemas/change.ts";
import type { Problem } from "./problem.ts";
import { lineFinder } from "./source/scan.ts";

/** Locates the secrets on added lines, without repeating any part of them. */
export async function secrets(changes: FileChange[]): Promise<Problem[]> {
  const problems: Problem[][] = [];
  for (const change of changes) problems.push(await secretsIn(change));
  return problems.flat();
}

async function secretsIn({ path, oldPath, before, after, addedLines, isTooLarge }: FileChange): Promise<Problem[]> {
  if (isTooLarge) return [{ path, message: "This file is too large to be scanned for secrets.", blocking: false }];
  if (after === null || addedLines.length === 0) return [];
  const found = await findSecrets(after, path);
  if (found.length === 0) return [];
  // Editing the line of a secret that the file already held gives nothing new away.
  const held = new Set((await findSecrets(before ?? "", oldPath)).map(({ start, end }) => before?.slice(start, end)));
  const added = new Set(addedLines);
  const lineAt = lineFinder(after);
  return found.flatMap(({ start, end, kind }) => {
    const line = lineAt(start);
    const lines = Array.from({ length: lineAt(end - 1) - line + 1 }, (_, offset) => line + offset);
    if (held.has(after.slice(start, end)) || !lines.some((number) => added.has(number))) return [];
    const message = `This line holds a secret (${kind}). Remove it and read it from the environment; a test can build a fake one at run time. If it is real, revoke it.`;
    return [{ path, line, message, blocking: true }];
  });
}
