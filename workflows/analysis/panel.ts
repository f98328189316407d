import { freshAnalysis, type Perspective } from "../../schemas/analysis/perspectives.ts";
import type { Analysis, Move, Round } from "../../schemas/analysis/state.ts";
import type { Reason } from "../../schemas/run-state.ts";
import { oneLine } from "../../schemas/text.ts";
import { consult, type Job } from "../assignments.ts";
import { failureOf, isHalt, throwAny } from "../failure.ts";
import type { Run } from "../run.ts";

const WHY_CHARS = 400;

/** What came of having one agent work for each of some perspectives. */
export interface Heard {
  refs: Round["views"];
  failures: Reason[];
  gaps: string[];
}

/** A run that was started with no order has the usual one. */
export function analysisOf({ state }: Run): Analysis {
  return state.analysis ?? freshAnalysis(state.title);
}

/** Gaps are saved with the progress that they belong to, so a resume before that gives the failed agents another go. */
export function advance(run: Run, change: Partial<Analysis>, gaps: string[] = []): void {
  run.update(
    { analysis: { ...analysisOf(run), ...change }, gaps: [...(run.state.gaps ?? []), ...gaps] },
    ...gaps.map((text) => ({ type: "notice" as const, text })),
  );
}

export function hearExplorers(run: Run, perspectives: Perspective[], move: Move): Promise<Heard> {
  const { hasGoals = false } = analysisOf(run);
  return hear(run, perspectives, (perspective) => ({
    role: "explorer",
    key: "explore",
    brief: { kind: "explore", perspective, hasGoals, move },
    loss: "failed, so its analyst had no notes to start from",
  }));
}

/** An analyst that has been heard before discusses, and any other begins alone. */
export function hearAnalysts(run: Run, perspectives: Perspective[], move: Move, notes: Round["views"]): Promise<Heard> {
  const { hasGoals = false, rounds } = analysisOf(run);
  return hear(run, perspectives, (perspective) => {
    const job = { role: "analyst", key: `round/${rounds.length}` };
    const others = perspectives.filter((other) => other !== perspective);
    if (rounds.some(({ views }) => views[perspective])) {
      const loss = `failed in round ${rounds.length}, so only what it had found before counts`;
      return { ...job, brief: { kind: "debate", perspective, move, rounds }, loss };
    }
    const brief = { kind: "examine", perspective, hasGoals, move, notes: notes[perspective], others } as const;
    return { ...job, brief, loss: "failed, so that perspective is missing" };
  });
}

/** When every agent fails, the cause is seldom theirs. The run then stops where a resume can try them again. */
export function assertAnyHeard({ refs, failures }: Heard): void {
  if (Object.keys(refs).length === 0) throwAny(failures);
}

async function hear(
  run: Run,
  perspectives: Perspective[],
  jobFor: (perspective: Perspective) => Job & { loss: string },
): Promise<Heard> {
  const attempts = perspectives.map(async (perspective) => {
    const { loss, ...job } = jobFor(perspective);
    const work = consult(run, { ...job, agent: `${job.role}-${perspective}` });
    const failure = await failureOf(work);
    if (!failure) return { entry: [perspective, (await work).ref] as const };
    return {
      failure,
      gap: `The ${perspective} ${job.role} ${loss} (${failure.code}): ${oneLine(failure.message, WHY_CHARS)}`,
    };
  });
  const outcomes = await Promise.all(attempts);
  const failures = outcomes.flatMap(({ failure }) => failure ?? []);
  throwAny(failures.filter(isHalt));
  const refs = Object.fromEntries(outcomes.flatMap(({ entry }) => (entry ? [entry] : [])));
  return { refs, failures, gaps: outcomes.flatMap(({ gap }) => gap ?? []) };
}
