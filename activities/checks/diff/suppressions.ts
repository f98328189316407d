import type { FileChange } from "../../../schemas/change.ts";
import { type Problem, quote } from "./problem.ts";
import { newLines } from "./source/new-lines.ts";

const IN_COMMENT =
  /@ts-(?:ignore|nocheck|expect-error)|\b(?:eslint-disable|biome-ignore|noqa|nolint|(?:type|pyright): ?ignore|pylint: ?disable)\b/;
const IN_CODE = /\bas any\b|#!?\[allow\(|@Suppress(?:Warnings)?\b/;

export function suppressions(changes: FileChange[]): Problem[] {
  return newLines(changes).flatMap(({ change, lines, index }) => {
    const found = IN_COMMENT.exec(lines[index]?.comment ?? "") ?? IN_CODE.exec(lines[index]?.code ?? "");
    if (!found) return [];
    const message = `New suppression ${quote(found[0])}. Fix what the linter or type checker reports, if that can be done.`;
    return [{ path: change.path, line: index + 1, message, blocking: false }];
  });
}
