import { type DocumentName, documentsAfter, GATES, type Gate, INDEX_FILE } from "../../schemas/spec/documents.ts";
import { firstDocumentOf, type Part, partOf } from "../../schemas/spec/feedback.ts";
import { specOf, withEdits, withFeedback } from "../../schemas/spec/progress.ts";
import { paragraphs } from "../../schemas/text.ts";
import type { Run } from "../run.ts";
import { deliver } from "../stages/deliver.ts";
import { publish } from "./writing.ts";

/** Delivers the spec so far, and asks. Returns whether it is approved. If not, their feedback has made documents due. */
export async function askAbout(run: Run, text: string, question: string, gate: Gate): Promise<boolean> {
  await deliver(run);
  const options = ["approve", "answer", "reject"];
  const answer = await run.person.ask({
    kind: "approval",
    text: paragraphs(text, whereToRead(run), question),
    options,
  });
  if (answer.choice === "answer") run.update(withFeedback(run.state, partAt(run, gate, answer.text), answer.text));
  else if (answer.text.trim()) run.person.note(`On the spec: ${answer.text}`);
  await takeInEdits(run);
  return answer.choice === "approve";
}

function whereToRead({ state }: Run): string {
  const index = `${specOf(state).folder}/${INDEX_FILE}`;
  return state.delivered?.needsFetch
    ? `Start at ${index}, on the branch that "waggle fetch ${state.id}" makes. Edits there are NOT taken in while the run waits.`
    : `Start at ${index} on ${state.delivered?.branch}. Edits that you commit there before you reply are taken in.`;
}

async function takeInEdits(run: Run): Promise<void> {
  const own = await run.steps.takeInEdits(run.context, run.state.delivered);
  if (!own) return;
  const { paths, ...committed } = own;
  const spec = withEdits(specOf(run.state), paths);
  run.update({ ...committed, pinned: own.head, spec });
  run.notice(`Your commits, up to ${own.head.slice(0, 7)}, are taken in.`);
  await publish(run, { spec, subject: "docs: note the edits to the spec" });
}

/** An answer is about what was flagged, unless it names something else that the critics have read. */
function partAt({ state }: Run, gate: Gate, text: string): Part {
  const part = partOf(text);
  const last = GATES[gate].at(-1) as DocumentName;
  const isNamed = part !== "spec" && !documentsAfter(last).includes(firstDocumentOf(part));
  return isNamed ? part : (specOf(state).discussions.at(-1)?.flagged[0] ?? part);
}
