import { RunFailure } from "../../schemas/failure.ts";
import { hasDue, specOf } from "../../schemas/spec/progress.ts";
import { dissentOn, standingOf } from "../../schemas/spec/wording.ts";
import { bullets, paragraphs, plural } from "../../schemas/text.ts";
import type { Run } from "../run.ts";
import { passGate } from "./discussion.ts";
import { askAbout } from "./person.ts";
import { writeUpTo } from "./writing.ts";

export const SPEC_STAGES = {
  discovery: (run: Run) => passGate(run, "research"),
  brief: (run: Run) => writeUpTo(run, "brief"),
  requirements: (run: Run) => passGate(run, "requirements"),
  architecture: (run: Run) => writeUpTo(run, "architecture"),
  epics: (run: Run) => writeUpTo(run, "epics"),
  readiness: (run: Run) => passGate(run, "final"),
  "sign-off": signOff,
};

/** The spec is this run's plan. Once it is approved, its MVP stories become the batch, with a person's edits. */
async function signOff(run: Run): Promise<void> {
  const { folder } = specOf(run.state);
  for (let isApproved = false; !hasDue(specOf(run.state)); ) {
    const mvp = await run.steps.storeMvp(run.context, folder);
    const isAsked = run.person.mustApprove("plan") || run.person.mustApprove("design");
    if ("batch" in mvp && (isApproved || !isAsked)) {
      if (isApproved) run.person.record(["design", "plan"], "person");
      return run.update({ batch: mvp.batch });
    }
    const text = "fault" in mvp ? `The stories cannot be built as they are.\n${mvp.fault}` : proposal(run, mvp.lines);
    if (!isAsked) throw new RunFailure("setup", `${text}\nMend that on the branch, and resume.`);
    isApproved = await askAbout(run, text, "Approve to build the MVP, answer with what to change, or reject.", "final");
  }
  // As a stage of its own, so that no resume gets past a revision that has failed.
  for (const name of ["readiness", "sign-off"] as const) run.markStage({ name, status: "pending" });
}

function proposal({ state }: Run, stories: string[]): string {
  const spec = specOf(state);
  return paragraphs(
    [standingOf(spec), ...dissentOn(spec)].join("\n"),
    bullets(`The MVP takes ${plural(stories.length, "run")}, one for each story:`, stories),
  );
}
