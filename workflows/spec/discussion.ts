import { RunFailure } from "../../schemas/failure.ts";
import { dissentIn } from "../../schemas/spec/consensus.ts";
import { type DocumentName, GATES, type Gate, VIEWS, type View } from "../../schemas/spec/documents.ts";
import { refsOf, specOf, withDue } from "../../schemas/spec/progress.ts";
import { outcomeOf, readinessOf, weigh } from "../../schemas/spec/readiness.ts";
import type { Opinion } from "../../schemas/spec/results/opinion.ts";
import type { Discussion, Voice } from "../../schemas/spec/state.ts";
import { GATE_TITLES, ratingsLine } from "../../schemas/spec/wording.ts";
import { bullets } from "../../schemas/text.ts";
import { consult } from "../assignments.ts";
import { together } from "../failure.ts";
import type { Run } from "../run.ts";
import { askAbout } from "./person.ts";
import { publish, writeUpTo } from "./writing.ts";

/** Before the end, where all is judged once more, one revision has to do. */
const MOST_EARLY_REVISIONS = 1;

/** Writes, discusses and revises until the critics are content, or a person says to go on. */
export async function passGate(run: Run, gate: Gate): Promise<void> {
  const { reviewRounds } = run.state.settings.limits;
  const most = gate === "final" ? reviewRounds : Math.min(reviewRounds, MOST_EARLY_REVISIONS);
  for (let revisions = 0; ; revisions++) {
    await writeUpTo(run, GATES[gate].at(-1) as DocumentName);
    const discussion = await discuss(run, gate);
    if (discussion.objections.length === 0) return mendDefects(run, discussion);
    if (revisions < most) sendBack(run, discussion);
    else if (await goesOnAnyway(run, discussion)) return;
  }
}

async function discuss(run: Run, gate: Gate): Promise<Discussion> {
  const spec = specOf(run.state);
  const last = spec.discussions.at(-1);
  if (last?.gate === gate && last.edition === spec.edition) return last;
  const discussion = weigh(gate, await together(VIEWS.map((view) => hear(run, gate, view))), spec);
  const subject = gate === "final" ? "docs: score the spec" : `docs: note what critics say of the spec's ${gate}`;
  await publish(run, { spec: { ...spec, discussions: [...spec.discussions, discussion] }, subject });
  const { hasConsensus, scores, voices } = discussion;
  const outcome = `${hasConsensus ? "Consensus" : "No consensus"}${scores ? `, readiness ${readinessOf(scores)}` : ""}.`;
  run.notice([`${GATE_TITLES[gate]}: ${ratingsLine(discussion)}.`, outcome, ...dissentIn(voices)].join(" "));
  return discussion;
}

async function hear(run: Run, gate: Gate, view: View): Promise<Opinion & Voice> {
  const spec = specOf(run.state);
  const { folder, edition, discussions } = spec;
  const last = discussions.at(-1);
  const voices = last?.voices.filter((voice) => voice.view === view) ?? [];
  const files = refsOf(spec, "files", GATES[gate]);
  const { result, ref } = await consult<"spec-opinion">(run, {
    ...{ role: "spec-critic", agent: `critic-${view}-${discussions.length + 1}`, key: `${gate}/${edition}` },
    brief: { kind: "spec-discussion", folder, gate, view, voices, files, isRepeat: last?.gate === gate },
  });
  return { ...result, view, ref };
}

/** There is consensus, so they are mended before the next document is written, and not discussed again. */
function mendDefects(run: Run, discussion: Discussion): void {
  if (discussion.flagged.length) sendBack(run, discussion);
}

function sendBack(run: Run, { flagged, scores }: Discussion): void {
  const isRewrite = scores && outcomeOf(scores) === "rewrite";
  run.notice(`${isRewrite ? "To be written afresh" : "To be revised"}: ${flagged.join(", ")}.`);
  run.update({ spec: withDue(specOf(run.state), flagged, isRewrite ? "rewrite" : "critics") });
}

/** `--yes` never accepts a spec that is not ready. Earlier objections it leaves to the writers and critics to come. */
async function goesOnAnyway(run: Run, { gate, objections }: Discussion): Promise<boolean> {
  const text = bullets(
    gate === "final" ? "The spec is not ready:" : `There is no consensus on the ${gate}:`,
    objections,
  );
  if (!run.state.settings.yes) {
    const question = "Approve to go on as it is, answer with what to change or decide, or reject.";
    if (!(await askAbout(run, text, question, gate))) return false;
  }
  if (gate === "final" && run.state.settings.yes) throw new RunFailure("review", text);
  run.notice(
    gate === "final" ? "The spec is accepted, though it is not ready." : `Going on with no consensus on the ${gate}.`,
  );
  return true;
}
