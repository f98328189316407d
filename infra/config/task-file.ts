import * as z from "zod";
import type { Task } from "../../schemas/batch/task.ts";
import { readTaskLines } from "../../schemas/batch/task-lines.ts";
import { Refusal } from "../../schemas/failure.ts";
import { cutLines } from "../../schemas/lines.ts";
import { oneLine, plainText, plural } from "../../schemas/text.ts";
import { parseConfig } from "./parse-config.ts";

export const MAX_TASK_FILE_BYTES = 8 * 1024 * 1024;

/** More than a task may have. */
const MAX_LINE_CHARS = 600_000;
const YAML_NAME = /\.(ya?ml|json)$/i;
const YAML_START =
  /^[ \t]*(tasks:\s*(#.*\n\s*)*|\{\s*"?tasks"?:\s*)?(- +\{?|\[\s*\{)\s*"?(id|task|dependsOn|pipeline)"?:/m;
const CUT_BY_COMMENT = /^\s*(?:- +)?(?:task: +)?(\S(?:[^#]*[^\s#])?)\s+#\S/;

const Id = z
  .union([z.string(), z.number()], "expected a name or a number")
  .transform((id) => String(id).trim())
  .pipe(z.string().regex(/^[^\p{C}]{1,60}$/u, "expected one line of 1 to 60 characters"));

const Entry = z.strictObject({
  id: Id.optional(),
  task: z.string('expected the task in words. Put it in quotes if it has ": "').trim().min(1, "the task is empty"),
  dependsOn: z.preprocess((ids) => [ids].flat(), z.array(Id)).optional(),
  pipeline: z.string().trim().optional(),
  done: z.boolean().optional(),
});

const Entries = z.array(z.preprocess((entry) => (typeof entry === "string" ? { task: entry } : entry), Entry));
const TaskFile = z.preprocess(
  (file) => (Array.isArray(file) ? { tasks: file } : file),
  z.strictObject({ tasks: Entries.default([]) }),
);

export interface Backlog {
  tasks: Task[];
  /** What the person should know of how it was read. */
  notes: string[];
}

/** The tasks of a list or a YAML file that are still to do. `file` is its name. One with no id has its place in the list. */
export function parseTasks(text: string, file: string): Backlog {
  const isYaml = YAML_NAME.test(file) || YAML_START.test(text.slice(0, 4000).replaceAll("\u00a0", " "));
  const { tasks, done, notes } = isYaml ? fromYaml(text, file) : fromLines(text);
  if (tasks.length === 0)
    throw new Refusal(
      done ? `Every task in ${file} is marked as done.` : `${file} has no task. Write one on each line.`,
    );
  return { tasks, notes: [...notes, ...(done ? [`Marked as done, and left alone: ${plural(done, "task")}.`] : [])] };
}

function fromLines(text: string): Backlog & { done: number } {
  const { tasks, done, passedOver } = readTaskLines(text);
  return {
    tasks: tasks.map(({ text: task }, index) => ({ id: String(index + 1), task, dependsOn: [] })),
    notes: passedOver
      .slice(0, 10)
      .map((line) => `Taken as a heading: "${oneLine(line, 100)}". If it is a task, give it a bullet.`),
    done,
  };
}

function fromYaml(text: string, file: string): Backlog & { done: number } {
  const entries = parseConfig(text, file, TaskFile).tasks.map((entry, index) => ({
    ...entry,
    id: entry.id ?? String(index + 1),
  }));
  assertWhole(text, file, entries);
  const open = entries.filter(({ done }) => !done);
  const done = new Set(entries.filter((entry) => entry.done).map(({ id }) => id));
  for (const { id } of open) done.delete(id);
  const tasks = open.map(({ id, task, pipeline, dependsOn = [] }) => ({
    id,
    task: plainText(task),
    pipeline,
    dependsOn: dependsOn.filter((other) => !done.has(other)),
  }));
  return { tasks, done: entries.length - open.length, notes: [] };
}

/** To YAML, "Fix #12" is "Fix" and a comment. */
function assertWhole(text: string, file: string, entries: { task: string }[]): void {
  const tasks = new Set(entries.map(({ task }) => task));
  const cut = cutLines(text, MAX_LINE_CHARS)
    .split("\n")
    .findIndex((line) => tasks.has(line.match(CUT_BY_COMMENT)?.[1] ?? ""));
  if (cut >= 0)
    throw new Refusal(`${file}:${cut + 1}: YAML would drop all that follows the #. Put the task in quotes.`);
}
