import { posix } from "node:path";
import { isInTheTeam } from "../../agents/role.ts";
import { mapTexts } from "../../infra/secrets/secrets.ts";
import type { Assignment } from "../../schemas/brief.ts";
import { isSame } from "../../schemas/finding-rules.ts";
import { RUN_SENDER } from "../../schemas/names.ts";
import { gistOf } from "../../schemas/papers.ts";
import type { Objection } from "../../schemas/results/review.ts";
import type { RoleDefinition } from "../../schemas/role.ts";
import type { HandedIn, ResultKind } from "../../schemas/role-results.ts";
import { clip } from "../../schemas/text.ts";
import { scannerOf } from "../checks/examiner.ts";
import type { Step } from "../step.ts";

const ABRIDGED_CHARS = 400;
const SUMMARY_CHARS = 4000;
/** A person is shown these, and decides on them. */
const KEPT_WHOLE: ResultKind[] = ["triage", "diagnosis", "design", "plan"];

/** Stores a result, and returns what a workflow needs of it. A writer's hand-off waits for its commit. */
export async function handIn(
  step: Step,
  assignment: Assignment,
  role: RoleDefinition,
  submitted: unknown,
): Promise<HandedIn> {
  const { bus, run } = step;
  const whole = (await mapTexts(submitted, scannerOf(step).mask)) as HandedIn["result"];
  const ref = await bus.blobs.putJson(run.id, whole);
  const result = KEPT_WHOLE.includes(role.result) ? whole : await mapTexts(whole, (text) => clip(text, ABRIDGED_CHARS));
  const recurring = "findings" in whole ? await seenBefore(step, whole.findings) : [];
  if (role.access !== "write") await postHandOff(step, assignment, whole, { files: [], artifacts: [ref] });
  if (isInTheTeam(role)) await bus.channels.members.markDone(run.id, assignment.agent);
  return { agent: assignment.agent, result, ref, recurring };
}

export async function postHandOff(
  { bus, run }: Step,
  { agent, role, round }: Assignment,
  result: HandedIn["result"],
  products: { files: string[]; artifacts: string[]; commit?: string },
): Promise<void> {
  const summary = clip(gistOf(result), SUMMARY_CHARS);
  const decisions = ("decisions" in result && result.decisions) || [];
  const data = { author: agent, role, summary, decisions, ...products };
  const draft = { from: RUN_SENDER, type: "handoff", body: `${agent}: ${summary}`, data } as const;
  await bus.channels.post(run.id, draft, `${RUN_SENDER}/handoff/${agent}/${round}`);
}

async function seenBefore({ bus, run }: Step, findings: Objection[]): Promise<number[]> {
  if (findings.length === 0) return [];
  const earlier = (await bus.memory.entries(run.repository.id)).filter(
    (entry) => entry.kind === "finding" && entry.run !== run.id,
  );
  const isKnown = ({ title, file }: Objection): boolean =>
    earlier.some(({ text, files }) =>
      isSame({ title: text, file: files[0] }, { title, file: file && posix.join(run.repository.dir, file) }),
    );
  return findings.flatMap((finding, index) => (isKnown(finding) ? index : []));
}
