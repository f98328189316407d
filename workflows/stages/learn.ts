import type { Finding } from "../../schemas/finding.ts";
import { partsOf } from "../build/lines.ts";
import { TOPICS } from "../review/ledger.ts";
import type { Run } from "../run.ts";

export async function learn(run: Run): Promise<void> {
  const results = partsOf(run).flatMap(({ agent = "" }) => run.state.agents[agent]?.ref ?? []);
  await run.steps.learn(run.context, { papers: run.state.papers, results, findings: worthKeeping(run) });
}

/** Nothing that a stopped run decided is proven, but what its reviewers found may come again. */
export async function learnFromFailure(run: Run): Promise<void> {
  const findings = worthKeeping(run);
  if (findings.length && run.statusOf("learn") === "pending")
    await run.steps.learn(run.context, { papers: {}, results: [], findings });
}

function worthKeeping({ state }: Run): Finding[] {
  return state.findings.filter(
    ({ status, topic }) => status !== "rebutted" && topic !== TOPICS.plan && topic !== TOPICS.validation,
  );
}
