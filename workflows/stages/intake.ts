import type { CheckResult } from "../../schemas/check-result.ts";
import { hasFailed } from "../../schemas/check-rules.ts";
import type { Environment } from "../../schemas/environment.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { consult } from "../assignments.ts";
import { hasEvidence } from "../evidence.ts";
import type { Run } from "../run.ts";

const ENVIRONMENT_AGENT = "environment";
const ENVIRONMENT_TRIES = 3;

/** Settles how the repository is set up and checked. A guess is tried first; what is known to work is not waited for. */
export async function intake(run: Run): Promise<void> {
  const { settings, issue, title, pullRequest } = run.state;
  const needsTicket = settings.ticket && !issue;
  if (run.person.mustApprove("task") || (needsTicket && !settings.yes))
    await run.person.obtain(
      ["task"],
      `${needsTicket ? "Make an issue of this task, and start it" : "Start this task"}?\n${title}`,
    );
  if (settings.pr && !pullRequest) await run.steps.checkPushRights(run.context);
  if (needsTicket) await fileTicket(run);
  if (run.state.pipeline === "enterprise" && !hasEvidence())
    run.notice("The run began under a version of Waggle that signs no evidence, so it has none.");
  const { environment, isGuess } = await run.steps.prepare(run.context);
  run.update({ environment });
  if (isGuess) await prove(run, environment);
}

async function fileTicket(run: Run): Promise<void> {
  const issue = await run.steps.fileTicket(run.context);
  run.update({ issue }, { type: "notice", text: `The task is now ${issue.url}` });
  run.issue.tell(run.state);
}

async function prove(run: Run, guess: Environment): Promise<void> {
  let tried = guess;
  for (let tries = 0; ; tries++) {
    const baseline = await run.steps.checkBase({ ...run.context, environment: tried });
    if (works(tried, baseline.checks)) {
      run.update({ environment: tried, baseline });
      return run.steps.rememberEnvironment(run.context);
    }
    // A patrol needs only set-up. Checks that do not pass are one of its gaps.
    if (run.state.pipeline === "patrol" && !baseline.checks.some((check) => check.name === "setup" && hasFailed(check)))
      return run.update({ environment: tried });
    if (tries === ENVIRONMENT_TRIES) throw new RunFailure("setup", noEnvironment(tried, baseline.checks));
    await consult(run, { role: ENVIRONMENT_AGENT, brief: { kind: "environment", tried, results: baseline.checks } });
    tried = await run.steps.readProposal(run.context, ENVIRONMENT_AGENT);
  }
}

/** A check may fail on the base, if it has a failing test to show for it. An agent's proposal must have run tests. */
function works({ source }: Environment, checks: CheckResult[]): boolean {
  const isExplained = (check: CheckResult): boolean => check.status === "failed" && Boolean(check.tests?.failed);
  const isBroken = checks.some((check) => check.required && hasFailed(check) && !isExplained(check));
  return !isBroken && (source !== "agent" || checks.some((check) => check.tests?.ran));
}

function noEnvironment(tried: Environment, checks: CheckResult[]): string {
  const outcome = checks.filter(hasFailed).map(({ name, detail }) => `${name}: ${detail}`);
  return [
    `No way was found to set up this repository and run its tests. The last try: ${outcome.join("; ") || "no test ran"}.`,
    "Put commands that work into waggle.yaml, in this form, and start the task again. Only set-up has the network.",
    `  setup: ${JSON.stringify(tried.setup ?? "npm ci")}`,
    "  checks:",
    `    - { name: test, run: ${JSON.stringify(tried.checks.at(-1)?.run ?? "npm test")} }`,
  ].join("\n");
}
