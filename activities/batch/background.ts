import type { Bus } from "../../infra/bus/bus.ts";
import type { ResultOf } from "../../schemas/role-results.ts";
import { bullets, clip, listSome, oneLine, paragraphs } from "../../schemas/text.ts";
import { writersOf } from "../../schemas/writers.ts";
import { lessonFrom } from "../lesson.ts";
import type { Step } from "../step.ts";

const BRIEFING_CHARS = 24_000;
const MOST_BRIEFED = 40;

/** What has come before a task's run. */
export interface Past {
  /** The runs of the tasks that it depends on. */
  needs: string[];
  /** Its own failed runs, what became of the last, and how to go about it this time. */
  earlier: string[];
  setback?: string;
  approach?: string;
}

/** It says what others have decided, and never what they were told to do. */
export async function backgroundOf({ bus }: Step, { needs, earlier, setback, approach }: Past): Promise<string> {
  const briefed = needs.slice(0, MOST_BRIEFED);
  const accounts = await Promise.all(briefed.map((id) => accountOf(bus, id)));
  const failed = await Promise.all(earlier.map((id) => bus.runs.get(id)));
  return paragraphs(
    bullets(
      "This task builds on finished work, which is in your workspace and is not yours to redo. Its authors say:",
      accounts.filter(Boolean).map((account) => clip(account, BRIEFING_CHARS / Math.max(6, briefed.length))),
    ),
    ...(await Promise.all(failed.map((run) => run && lessonFrom(bus, run)))),
    failed.at(-1)?.status === "done" && setback,
    approach,
  );
}

async function accountOf(bus: Bus, id: string): Promise<string> {
  const run = await bus.runs.get(id);
  if (!run) return "";
  const results = await Promise.all(
    writersOf(run).map(({ ref }) => bus.blobs.getJson(ref) as Promise<ResultOf<"work">>),
  );
  const files = run.work?.files.map(({ path }) => path) ?? [];
  const decided = results.flatMap(({ decisions = [] }) => decisions.map((decision) => `Decided: ${decision}`));
  const done = results.map(({ summary }) => `Done: ${summary}`);
  return oneLine([`In ${listSome(files, 20)}.`, ...decided, ...done].join(" "), BRIEFING_CHARS);
}
