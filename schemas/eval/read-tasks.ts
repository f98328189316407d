import { messageOf, Refusal } from "../failure.ts";
import { oneLine } from "../text.ts";
import { PackageTask, RepositoryTask, type Task } from "./task.ts";

const SHAPE = "Write one task a line, each a JSON object.";

/** The tasks of a file in JSON Lines or of a JSON array, each with the `place` where it starts, as `FILE:LINE`. */
export function readTasks(text: string, file: string): { task: Task; place: string }[] {
  const places = new Map<string, string>();
  const tasks = [...objectsIn(text, file)].map(({ json, place }) => {
    const task = parseTask(json, place);
    const earlier = places.get(task.instance_id);
    if (earlier) throw new Refusal(`${place}: "${task.instance_id}" is at ${earlier} already. Rename or remove one.`);
    places.set(task.instance_id, place);
    return { task, place };
  });
  if (tasks.length === 0) throw new Refusal(`${file} has no task. ${SHAPE}`);
  return tasks;
}

function parseTask(json: string, place: string): Task {
  let fields: Record<string, unknown>;
  try {
    // Tables that are exported as JSON have null or "" in their empty cells.
    fields = JSON.parse(json, (_, value) => (value === null || value === "" ? undefined : value));
  } catch (error) {
    throw new Refusal(`${place}: this is not JSON: ${oneLine(messageOf(error), 150)}. ${SHAPE}`);
  }
  const parsed = ("registry" in fields && !("repo" in fields) ? PackageTask : RepositoryTask).safeParse(fields);
  if (parsed.success) return parsed.data;
  const faults = parsed.error.issues.slice(0, 3).map(({ path, message, code }) => {
    const isMissing = code === "invalid_type" && path.length === 1 && !(String(path[0]) in fields);
    return `${path.join(".")}${isMissing ? " is missing" : `: ${message}`}`;
  });
  throw new Refusal(`${place}: ${faults.join("; ")}. docs/eval.md lists a task's fields.`);
}

/** Finds each outermost object by its braces, so that it may span lines, and be in an array or not. */
function* objectsIn(text: string, file: string): Generator<{ json: string; place: string }> {
  let [line, depth, openArrays] = [1, 0, 0];
  let start = { at: 0, place: "" };
  for (let at = 0; at < text.length; at++) {
    const char = text.charAt(at);
    if (char === "\n") line++;
    else if (char === "{" && depth++ === 0) start = { at, place: `${file}:${line}` };
    else if (depth > 0) {
      if (char === '"') at = endOfString(text, at, `${file}:${line}`);
      if (char === "}" && --depth === 0) yield { json: text.slice(start.at, at + 1), place: start.place };
    } else if (char === "[" || char === "]") openArrays += char === "[" ? 1 : -1;
    else if (char === "#" || text.startsWith("//", at)) at = (text.indexOf("\n", at) + 1 || text.length + 1) - 2;
    else if (!/[\s,\p{C}]/u.test(char)) throw new Refusal(`${file}:${line}: this is no task. ${SHAPE}`);
  }
  if (depth > 0) throw new Refusal(`${start.place}: this task has no closing brace. ${SHAPE}`);
  if (openArrays !== 0) throw new Refusal(`${file}:${line}: the array's brackets do not match. Is the file whole?`);
}

function endOfString(text: string, opening: number, place: string): number {
  for (let at = opening + 1; at < text.length && text[at] !== "\n"; at++) {
    if (text[at] === '"') return at;
    if (text[at] === "\\") at++;
  }
  throw new Refusal(`${place}: a text has no closing quote on this line. Write a line break in it as \\n.`);
}
