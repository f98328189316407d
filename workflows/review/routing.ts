import type { Finding, ReviewProgress } from "../../schemas/finding.ts";
import { findingLine } from "../../schemas/finding-rules.ts";
import type { StageName } from "../../schemas/pipeline.ts";
import { bullets, paragraphs } from "../../schemas/text.ts";
import { agentFor, type Line } from "../build/lines.ts";
import { write } from "../build/write.ts";
import type { Run } from "../run.ts";
import { amend, claimAll, idsOf, openIn, TOPICS } from "./ledger.ts";
import type { Topic } from "./rounds.ts";

const MOST_REPLANS = 2;
const PERSON_SAID = "A person said: ";

/** Passes on what is not for this review to mend: docs to their stage, scope to a person. True if they gave orders. */
export async function settleScope(run: Run, { name }: Topic): Promise<boolean> {
  const open = openIn(run, name);
  if (run.statusOf("docs") === "pending" && !run.state.settings.skip.includes("docs-reviewer"))
    amend(
      run,
      open.filter(({ kind }) => kind === "docs"),
      { topic: TOPICS.docs },
    );
  const scope = open.filter(({ kind, note }) => kind === "scope" && !note?.startsWith(PERSON_SAID));
  if (scope.length === 0) return false;
  const text = paragraphs(
    bullets("A reviewer questions the scope of the change:", scope.map(findingLine)),
    "Approve the change as it is, or answer with what to do about it.",
  );
  const answer = await run.person.ask({
    kind: "approval",
    text,
    options: ["approve", "answer", "reject"],
    isAboutChange: true,
  });
  if (answer.choice === "approve") {
    amend(run, scope, { status: "deferred", note: "A person accepted the change as it is." });
    return false;
  }
  run.person.note(`On ${scope.map(({ title }) => `"${title}"`).join(", ")}: ${answer.text}`);
  amend(run, scope, { note: PERSON_SAID + answer.text });
  return true;
}

/** Has each open finding worked on by whoever its kind calls for. */
export async function mend(run: Run, topic: Topic, progress: ReviewProgress): Promise<"replanning" | undefined> {
  const open = openIn(run, topic.name).filter(({ claim }) => !claim);
  const { plans } = run.state;
  const mayReplan = topic.name === TOPICS.change && plans > 0 && plans <= MOST_REPLANS && !run.state.pullRequest;
  const design = open.filter(({ kind }) => kind === "design" && mayReplan);
  const docs = open.filter(({ kind }) => kind === "docs");
  const rest = open.filter((finding) => !design.includes(finding) && !docs.includes(finding));
  if (rest.length) await fix(run, topic, progress, rest);
  if (docs.length) await document(run, topic.line, docs);
  if (design.length === 0) return undefined;
  const reopened: StageName[] = ["plan", "implement", "verify", "review"];
  if (run.statusOf("validate") === "done") reopened.push("validate");
  const stages = run.state.stages.map((stage) =>
    reopened.includes(stage.name) ? { name: stage.name, status: "pending" as const } : stage,
  );
  run.changeCourse(`The work is planned again, for ${idsOf(design).join(", ")}.`, { stages });
  return "replanning";
}

export async function document(run: Run, line: Line, findings: Finding[]): Promise<void> {
  const job = { role: "docs-writer", agent: line.part && agentFor(run, "docs-writer", line.part) };
  const { hasChanged, result } = await write<"summary">(run, line, {
    ...job,
    brief: { kind: "docs", findings: idsOf(findings) },
  });
  claimAll(run, findings, hasChanged, result.notes || result.summary);
}

/** Each round has a fresh fixer. What it says of a finding is a claim, until the next review has weighed it. */
async function fix(
  run: Run,
  { name, line }: Topic,
  { round, commit }: ReviewProgress,
  findings: Finding[],
): Promise<void> {
  const since = run.state.review?.since?.commit;
  const { hasChanged, result } = await write<"resolutions">(run, line, {
    role: "fixer",
    agent: `fixer-${name === TOPICS.change ? "" : `${name}-`}${round}`,
    part: line.part,
    key: `${commit}`,
    mayThaw: findings.some(({ kind }) => kind === "test"),
    brief: { ...(since ? { kind: "mend", since } : { kind: "fix" }), findings: idsOf(findings) },
  });
  for (const finding of findings) {
    const resolution = result.resolutions.find((each) => each.finding.trim().toUpperCase() === finding.id);
    if (resolution && (hasChanged || resolution.outcome === "rebutted")) {
      amend(run, [finding], { claim: { outcome: resolution.outcome, note: resolution.note } });
    } else if (finding.note?.startsWith(PERSON_SAID)) claimAll(run, [finding], hasChanged, finding.note);
  }
}
