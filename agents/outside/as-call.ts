import { posix } from "node:path";
import type { CallReport } from "../../schemas/outside-session.ts";
import type { ToolCall } from "../../schemas/reply.ts";
import { oneLine } from "../../schemas/text.ts";

/**
 * An outside agent's call as the call to Waggle's own tool that does the same, if there is one. So a transcript reads
 * alike, a commit can tell edits from what the checks wrote, and a recording can be played.
 */
export function asCall(report: CallReport, cwd: string): Pick<ToolCall, "name" | "args"> {
  const { kind = "other", title = "", input = {}, diffs = [] } = report;
  const [file] = pathsOf(report);
  const path = file && (file.startsWith(`${cwd}/`) ? posix.relative(cwd, file) : file);
  const [diff] = diffs.length === 1 ? diffs : [];
  if (kind === "execute") return { name: "bash", args: { command: commandOf(input.command ?? input.cmd) ?? title } };
  if (kind === "read" && path) return { name: "read", args: { ...input, path } };
  if (kind === "edit" && diff?.oldText) return { name: "edit", args: { path, old: diff.oldText, new: diff.newText } };
  const content = diff?.newText ?? input.content;
  if (kind === "edit" && typeof content === "string") return { name: "write", args: { path, content } };
  if (isEdit(kind)) return { name: "edit", args: { ...input, path: path ?? title } };
  // Its name is the agent's to choose, and must not pass for one of Waggle's.
  const name = kind === "search" ? kind : `own:${oneLine(report.name ?? (title || kind), 60)}`;
  return { name, args: Object.keys(input).length ? input : { title } };
}

export function pathsOf({ diffs = [], paths = [] }: CallReport): string[] {
  return [...diffs.map(({ path }) => path), ...paths];
}

export function isEdit(kind: CallReport["kind"]): boolean {
  return kind === "edit" || kind === "delete" || kind === "move";
}

/** Not `think`, which is also what agents call the work of a sub-agent. */
export function onlyLooks(kind: CallReport["kind"]): boolean {
  return kind === "read" || kind === "search" || kind === "fetch";
}

/** Not `other`, which may be its report of a call to Waggle's tools in a form that is not known. */
export function worksOnFiles(report: CallReport): boolean {
  return report.kind === "execute" || isEdit(report.kind) || isSubAgent(report);
}

export function isSubAgent({ kind, input }: CallReport): boolean {
  return kind === "think" && typeof input?.prompt === "string";
}

/** Some agents report the shell's own arguments. */
function commandOf(command: unknown): string | undefined {
  if (!Array.isArray(command)) return typeof command === "string" ? command : undefined;
  return command.length === 3 && /^-l?c$/.test(command[1]) ? String(command[2]) : command.join(" ");
}
