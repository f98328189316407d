import type { Part } from "../../schemas/part.ts";
import { oneLine } from "../../schemas/text.ts";
import { consult, type Job } from "../assignments.ts";
import { failureOf, isHalt, throwAny, together } from "../failure.ts";
import type { Run } from "../run.ts";
import { agentFor, sideLine, updatePart } from "./lines.ts";
import { checkAside } from "./repairs.ts";
import { type Writing, write } from "./write.ts";

type Entry = Writing<"work">;

/** Rivals build a component side by side. The checks eliminate, and a judge picks among the rest. */
export async function compete(run: Run, part: Part, jobs: Job[]): Promise<Entry> {
  const entries = await enter(run, part, jobs);
  const changed = entries.filter(({ head }) => head !== part.start);
  const strict = await passing(run, changed, false);
  const finalists = strict.length ? strict : await passing(run, changed, true);
  const [first = (changed[0] ?? entries[0]) as Entry] = finalists;
  if (finalists.length < 2) {
    const why = finalists.length ? "alone passed the checks" : "goes on to be repaired, as no rival passed the checks";
    run.notice(`${first.agent} ${why}.`);
    return first;
  }
  const commits = finalists.map(({ head }) => head);
  const job = {
    role: "judge",
    agent: agentFor(run, "judge", part.id),
    part: part.id || undefined,
    key: commits.join(),
  };
  const { result } = await consult<"judgement">(run, { ...job, brief: { kind: "judge", commits } }, part.start);
  const winner = finalists[result.winner - 1] ?? first;
  run.notice(`The judge picked ${winner.agent}: ${oneLine(result.reason, 400)}`);
  return winner;
}

/** A rival that fails is out. If the run stops, the work of the first that has any is handed over. */
async function enter(run: Run, { id, start = "" }: Part, jobs: Job[]): Promise<Entry[]> {
  const entries: Entry[] = [];
  const keep = (index: number) => (entry: Entry) => (entries[index] = entry);
  const failures = await Promise.all(
    jobs.map((job, index) => failureOf(write(run, sideLine(start), job).then(keep(index)))),
  );
  const commits = jobs.map(({ agent = "" }) => run.state.agents[agent]?.commit);
  updatePart(run, id, { head: commits.find((commit) => commit && commit !== start) ?? start });
  if (entries.length === 0 || failures.some((reason) => reason && isHalt(reason))) throwAny(failures);
  return entries.filter(Boolean);
}

async function passing(run: Run, entries: Entry[], isLenient: boolean): Promise<Entry[]> {
  const failures = await together(entries.map(({ head, agent }) => checkAside(run, head, agent, isLenient)));
  return entries.filter((_, index) => failures[index]?.length === 0);
}
