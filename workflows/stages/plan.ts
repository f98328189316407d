import { RunFailure } from "../../schemas/failure.ts";
import type { Finding } from "../../schemas/finding.ts";
import { findingLine } from "../../schemas/finding-rules.ts";
import { planText } from "../../schemas/papers.ts";
import { delivers } from "../../schemas/pipeline-rules.ts";
import { outlineOf } from "../../schemas/plan/outline.ts";
import type { HandedIn } from "../../schemas/role-results.ts";
import { bullets, paragraphs } from "../../schemas/text.ts";
import { again, consult } from "../assignments.ts";
import { critique } from "../review/critique.ts";
import { amend, claimAll, idsOf, openIn, TOPICS } from "../review/ledger.ts";
import type { Run } from "../run.ts";

type Draft = HandedIn<"plan">;

const MOST_RETURNS = 3;

/** The plan goes back to the architect until a person's answers are in it, its critics are content, and it is approved. */
export async function plan(run: Run): Promise<void> {
  const job = { role: "architect", key: `plan/${run.state.plans}` };
  const news = {
    findings: idsOf(designFindings(run)),
    stages: stagesToCome(run),
    thorough: Boolean(run.pipeline.thorough),
  };
  let draft = await consult<"plan">(run, { ...job, brief: { kind: "plan", ...news } });
  for (let returns = 0; ; ) {
    const answers = await run.person.clarifyAll(draft.result.questions);
    const fault = answers ? undefined : await critique(run, draft);
    if (fault && returns++ === MOST_RETURNS) throw notAccepted(run, fault);
    const objection = answers ? `A person answers: ${answers}` : (fault ?? (await approval(run, draft)));
    if (!objection) return adopt(run, draft);
    const text = `${objection}\nSubmit the whole plan again.`;
    draft = await consult(run, { ...job, brief: again(text, idsOf(openIn(run, TOPICS.plan))) });
  }
}

/** Returns what a person wants changed, if anything. */
async function approval(run: Run, { result }: Draft): Promise<string | undefined> {
  if (!run.person.mustApprove("plan")) return undefined;
  const text = paragraphs(
    planText(result),
    bullets("Its critics note:", openIn(run, TOPICS.plan).map(findingLine)),
    whatFollows(run),
  );
  const answer = await run.person.ask({ kind: "approval", text, options: ["approve", "answer", "reject"] });
  if (answer.text.trim()) run.person.note(`On the plan: ${answer.text}`);
  if (answer.choice === "answer") return `A person has read the plan, and sends it back: ${answer.text}`;
  run.person.record(["plan"], "person");
  return undefined;
}

function whatFollows(run: Run): string {
  const { reviewers, planning } = run.state;
  if (!delivers(run.state))
    return `Approve this plan? Nothing is built${planning?.isFiling ? ", and each component is filed as an issue" : ""}.`;
  return paragraphs(
    `Stages to come: ${stagesToCome(run).join(", ")}.`,
    run.statusOf("review") === "pending" &&
      `Reviewers: ${[...reviewers, "any that the changed paths call in"].join(", ")}.`,
    "Build this plan?",
  );
}

function adopt(run: Run, { ref, result }: Draft): void {
  const { papers, plans, plan: earlier, unplanned, repository } = run.state;
  amend(run, openIn(run, TOPICS.plan), { status: "deferred", note: "Passed on to the implementers as advice." });
  claimAll(run, designFindings(run), true, "The work was planned and built again.");
  run.update({
    papers: { ...papers, plan: ref },
    plans: plans + 1,
    plan: outlineOf(result, repository.dir),
    build: null,
    unplanned: [...new Set([...unplanned, ...(earlier?.parts.flatMap(({ files }) => files) ?? [])])],
  });
}

function designFindings(run: Run): Finding[] {
  return openIn(run, TOPICS.change).filter(({ kind }) => kind === "design");
}

function stagesToCome({ state }: Run): string[] {
  return state.stages.filter(({ status }) => status === "pending").map(({ name }) => name);
}

function notAccepted(run: Run, fault: string): RunFailure {
  const lines = openIn(run, TOPICS.plan).slice(0, 10).map(findingLine);
  return new RunFailure(
    "review",
    [`The plan was sent back ${MOST_RETURNS} times, and is still not accepted. ${fault}`, ...lines].join("\n"),
  );
}
