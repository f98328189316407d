import { bullets, paragraphs } from "../../schemas/text.ts";
import { again, consult } from "../assignments.ts";
import { noteProblems } from "../review/ledger.ts";
import type { Run } from "../run.ts";

/** Finds a bug's root cause, with a person's help whenever the experiments have led nowhere. */
export async function diagnose(run: Run): Promise<void> {
  const job = { role: "diagnostician", key: "diagnose" };
  let found = await consult<"diagnosis">(run, { ...job, brief: { kind: "diagnose" } });
  while (found.result.inconclusive) {
    const tried = found.result.hypotheses.map(
      ({ hypothesis, verdict, experiment }) => `${hypothesis} (${verdict}: ${experiment})`,
    );
    const hint = await run.person.clarify(
      paragraphs(
        bullets("The cause was not found. These were tried:", tried),
        "What else could it be, or how can it be reproduced?",
      ),
    );
    found = await consult(run, { ...job, brief: again(`A person says: ${hint}\nGo on from there, and submit again.`) });
  }
  noteProblems(run, found);
  run.update({ papers: { ...run.state.papers, diagnosis: found.ref } });
}
