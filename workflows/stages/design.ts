import { picked } from "../../schemas/answer-rules.ts";
import { optionsText } from "../../schemas/papers.ts";
import { DESIGN_LABELS } from "../../schemas/pipeline-rules.ts";
import type { HandedIn } from "../../schemas/role-results.ts";
import { oneLine } from "../../schemas/text.ts";
import { again, consult } from "../assignments.ts";
import type { Run } from "../run.ts";

const JOB = { role: "designer", key: "design" };

export async function design(run: Run): Promise<void> {
  const chosen =
    run.state.papers.design ?? (await choose(run, await consult(run, { ...JOB, brief: { kind: "design" } })));
  run.update({ papers: { ...run.state.papers, design: chosen } });
  const { labels } = run.state.settings;
  const isRecord = labels.includes(DESIGN_LABELS.decision);
  if (!isRecord && !labels.includes(DESIGN_LABELS.note)) return;
  const { path, ...committed } = await run.steps.writeDecision(run.context, chosen, isRecord);
  run.update({ ...committed, unplanned: [...run.state.unplanned, path] });
}

/** A person picks, unless nothing in this run waits for their approval. Words that name no option go to the designer. */
async function choose(run: Run, { ref, result }: HandedIn<"design">): Promise<{ ref: string; choice: number }> {
  const options = result.options.map(({ title }) => oneLine(title, 200));
  const isAsked = run.person.mustApprove("design") || run.person.mustApprove("plan");
  const answer = isAsked ? await run.person.ask({ kind: "choice", text: optionsText(result), options }) : undefined;
  const choice = answer ? picked(options, answer) : 0;
  if (choice < 0) {
    run.person.note(`On the design: ${answer?.text}`);
    return choose(
      run,
      await consult(run, {
        ...JOB,
        brief: again(`A person has read the options, and says: ${answer?.text}\nSubmit them again.`),
      }),
    );
  }
  if (answer) run.person.record(["design"], "person");
  run.notice(`Design: ${options[choice]}`);
  return { ref, choice };
}
