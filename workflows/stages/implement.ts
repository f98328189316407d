import type { Build, Part } from "../../schemas/part.ts";
import { predecessors } from "../../schemas/plan-rules.ts";
import type { Reason } from "../../schemas/run-state.ts";
import { clip, paragraphs } from "../../schemas/text.ts";
import { again } from "../assignments.ts";
import { Assembly } from "../build/assembly.ts";
import { buildComponent } from "../build/component.ts";
import { mainLine, partOf, partsOf, updatePart } from "../build/lines.ts";
import { authorOf } from "../build/repairs.ts";
import { noChange, write } from "../build/write.ts";
import { failureOf, isHalt, throwAny } from "../failure.ts";
import type { Run } from "../run.ts";

const WHOLE_TASK: Part = { id: "", title: "", files: [], dependsOn: [], progress: "pending" };
const WHY_CHARS = 1000;

/** Builds each component as soon as those before it are done, and merges whatever there is, even if some fail. */
export async function implement(run: Run): Promise<void> {
  // The base is checked while the agents work. A failure surfaces when the result is needed.
  run.baseline().catch(() => {});
  if (run.state.revision !== null) return revise(run, run.state.revision);
  const build = freshBuild(run);
  run.update({ build });
  const assembly = new Assembly(run, build.foundation);
  const outcomes = new Map<string, Promise<Reason | null>>();
  for (const { id } of build.parts) {
    const earlier = predecessors(build.parts, id).map((part) => outcomes.get(part.id));
    outcomes.set(
      id,
      Promise.all(earlier).then(() => attempt(run, id, buildOn(run, assembly, id))),
    );
  }
  const failures = await Promise.all(outcomes.values());
  throwAny([...failures, ...(await mergeAll(run, assembly))]);
}

function freshBuild({ state }: Run): Build {
  const { build, plan, head, work, plans, agents } = state;
  if (build) return { ...build, parts: build.parts.map(({ setback, ...part }) => part) };
  return {
    foundation: { head, work },
    parts: plan?.parts ?? [WHOLE_TASK],
    merged: [],
    mayBeEmpty: plans > 1 || "implementer" in agents,
  };
}

async function buildOn(run: Run, assembly: Assembly, id: string): Promise<void> {
  const part = partOf(run, id);
  if (part.progress === "done") return;
  const missing = part.dependsOn.map((other) => partOf(run, other)).filter(({ progress }) => progress !== "done");
  const failed = missing.filter(({ setback }) => setback).map((other) => other.id);
  if (failed.length) updatePart(run, id, { setback: { status: "blocked", why: `It needs ${failed.join(", ")}.` } });
  if (missing.length) return;
  if (part.head === part.start) {
    const { head, work } = await assembly.of(
      predecessors(partsOf(run), id).filter(({ progress }) => progress === "done"),
    );
    updatePart(run, id, { start: head, head, work });
  }
  await buildComponent(run, id);
}

/** Finished components in plan order, and then as much of the unfinished ones as merges cleanly. */
async function mergeAll(run: Run, assembly: Assembly): Promise<(Reason | null)[]> {
  const isDone = ({ progress }: Part): boolean => progress === "done";
  const merged: Part[] = [];
  const failures: (Reason | null)[] = [];
  for (const part of [...partsOf(run).filter(isDone), ...partsOf(run).filter((each) => !isDone(each))]) {
    if (!part.dependsOn.every((id) => merged.some((other) => other.id === id))) continue;
    const merging = assembly.of([...merged, part]);
    const failure = await (isDone(part) ? attempt(run, part.id, merging) : failureOf(merging));
    if (!failure) merged.push(part);
    else if (isDone(part)) failures.push(failure);
  }
  const committed = await assembly.of(merged);
  const { build } = run.state;
  run.update({ ...committed, build: build && { ...build, merged: merged.map(({ id }) => id) } });
  return failures;
}

async function attempt(run: Run, id: string, work: Promise<unknown>): Promise<Reason | null> {
  const reason = await failureOf(work);
  if (!reason || isHalt(reason) || !id) return reason;
  updatePart(run, id, { setback: { status: "failed", why: clip(reason.message, WHY_CHARS) } });
  return { ...reason, message: `The component ${id} failed. ${reason.message}` };
}

/** A finished run is reworked by the implementer that finished last, in a commit of its own. */
async function revise(run: Run, wish: string): Promise<void> {
  const line = mainLine(run);
  const text = paragraphs(
    `A person has looked at the whole change, which is now in your workspace, and wants it reworked:\n<request>\n${wish}\n</request>`,
    "Do that, in whichever files it takes. Then `submit` with a title and summary of this rework alone.",
  );
  const { pinned } = run.state;
  const { head } = await write(run, line, {
    ...authorOf(run, line),
    key: `${pinned}/${clip(wish, 200)}`,
    brief: again(text),
  });
  if (head === pinned) throw noChange(run);
  run.update({ revision: null });
}
