import { IMPLEMENTER } from "./names.ts";
import type { Component, Plan } from "./results/plan.ts";

type Node = Pick<Component, "id" | "files" | "dependsOn">;

const PLACEHOLDER =
  /^[^\p{L}\p{N}]*$|^\P{L}*(tbd|todo|tba|fixme|wip|n\/a|etc|placeholder|implement( it| this)?|do (it|the work)|(same as|see) above|fill( this)? in.*|step \d+)\P{L}*$|^\W*(TODO|TBD)\s*[:-]|\bTBD\b|\bto be (determined|decided)\b/iu;
const SENSITIVE =
  /(^|[^a-z])(auth(n|z|entic\w*|ori[sz]\w*)?|login|passwords?|tokens?|sessions?|permissions?|sql|db|database|migrations?|https?|network|sockets?|api|endpoints?|routes?)([^a-z]|$)/i;

/** What code can tell is wrong with a plan. Each fault names its cause. */
export function planFaults({ components, questions }: Plan, specialists: string[]): string[] {
  if (components.length === 0) return questions.length ? [] : ["The plan has no components."];
  const ids = components.map(({ id }) => id);
  const faults = components.flatMap(({ id, files, steps, dependsOn, specialist }, index) => [
    ids.slice(0, index).some((other) => slugOf(other) === slugOf(id)) &&
      `Two components have the id "${slugOf(id)}". Only visible ASCII characters tell ids apart.`,
    ...dependsOn.map((other) => !ids.includes(other) && `"${id}" depends on the unknown id "${other}".`),
    files.length === 0 && `"${id}" lists no files.`,
    steps.length === 0 && `"${id}" has no steps.`,
    ...steps.map((step) => PLACEHOLDER.test(step) && `"${id}" has the placeholder step "${step}". Say what to do.`),
    specialist &&
      specialist !== IMPLEMENTER &&
      !specialists.includes(specialist) &&
      `"${id}" names the unknown specialist "${specialist}".`,
  ]);
  const ordered = inOrder(components);
  const circling = components.filter((component) => !ordered.includes(component)).map(({ id }) => `"${id}"`);
  if (circling.length) faults.push(`The dependencies form a cycle, which holds up ${circling.join(", ")}.`);
  return faults.filter((fault): fault is string => Boolean(fault));
}

/** The plan's own order, except that a component follows its dependencies. Those behind a cycle are left out. */
export function inOrder<T extends Omit<Node, "files">>(components: T[]): T[] {
  const ordered: T[] = [];
  for (const waiting = [...components]; ; ) {
    const next = waiting.findIndex(({ dependsOn }) => !waiting.some(({ id }) => dependsOn.includes(id)));
    if (next < 0) return ordered;
    ordered.push(...waiting.splice(next, 1));
  }
}

/** The components that one waits for and builds on: its dependencies, those that share a file with it, and theirs. */
export function predecessors<T extends Node>(ordered: T[], id: string): T[] {
  const found = ordered.filter((each) => each.id === id);
  for (const earlier of ordered.slice(0, ordered.indexOf(found[0] as T)).reverse()) {
    if (found.some((later) => later.dependsOn.includes(earlier.id) || shareFile(earlier, later)))
      found.unshift(earlier);
  }
  return found.slice(0, -1);
}

/** Whether a planned path is this one, or a folder or a pattern that it may be in. */
export function covers(planned: string, path: string): boolean {
  const [entry, target] = [planned, path].map((each) => each.replace(/^(\.\/)+|\/$/g, "")) as [string, string];
  if (entry.includes("*")) return target.startsWith(entry.slice(0, entry.indexOf("*")));
  return entry === "" || target === entry || target.startsWith(`${entry}/`);
}

/** A path from the repository's root, for one from the folder `dir`. */
export function rooted(dir: string, path: string): string {
  const parts: string[] = [];
  for (const part of `${dir}/${path.trim()}`.split("/")) {
    if (part === "..") parts.pop();
    else if (part && part !== ".") parts.push(part);
  }
  return parts.join("/");
}

/** Whether the plan touches auth, data, the network or an API, by its own word or by its names. */
export function isSensitive({ touches, components }: Plan): boolean {
  return Boolean(touches?.length) || components.some(({ title, files }) => SENSITIVE.test([title, ...files].join(" ")));
}

/** A component's id, as it can stand in an agent's, which travels in headers and is typed in commands. */
export function slugOf(id: string): string {
  return id.replace(/[^!-~]/g, "-");
}

function shareFile(a: Node, b: Node): boolean {
  return a.files.some((one) => b.files.some((other) => covers(one, other) || covers(other, one)));
}
