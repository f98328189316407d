import { excerpt } from "../../activities/checks/output/excerpt.ts";
import { checkFiles } from "../../client/inspect/check-files.ts";
import { writeFiles } from "../../client/write-files.ts";
import { evidenceOf } from "../../infra/bus/blobs.ts";
import { Checkout } from "../../infra/git/checkout.ts";
import { withHolds } from "../../infra/system/holds.ts";
import { homeOf } from "../../infra/system/home.ts";
import { hasFailed, isVerified } from "../../schemas/check-rules.ts";
import { Refusal, RunFailure } from "../../schemas/failure.ts";
import { shownCheck } from "../../schemas/run-view.ts";
import { judgeChange, signJudgement } from "../check/judge-change.ts";
import { openChange } from "../check/open-change.ts";
import { EXIT } from "../exit-codes.ts";
import { printJudgement } from "../output/judgement.ts";
import { printJson, say } from "../output/print.ts";
import type { JsonOption } from "../with-client.ts";

const OUTPUT_CHARS = 4000;

interface CheckOptions extends JsonOption {
  base?: string;
  rules?: string;
  allowRemovals?: boolean;
  sign?: boolean;
  out?: string;
}

export async function check(options: CheckOptions): Promise<void> {
  const home = homeOf(process.env);
  const checkout = await Checkout.find(process.cwd(), home.env);
  const work = withHolds(home, async (holds) => {
    const change = await openChange(home, checkout, holds, options);
    const { examiner } = change;
    const { base, head } = examiner.run;
    say(`Checking ${head.slice(0, 12)}${change.hasBase ? ` against ${base.slice(0, 12)}` : ", the first commit"}.`);
    if (await checkout.hasUncommittedChanges()) say("Your uncommitted changes are left out.");
    const judgement = await judgeChange(change, Boolean(options.allowRemovals));
    const { checks, guard, survey } = judgement;
    const evidence = options.sign ? await signJudgement(examiner, checkout, judgement) : null;
    for (const failed of checks.filter((each) => hasFailed(each) && (!each.builtIn || each.name === "setup")))
      say(`--- ${failed.name}\n${excerpt((await evidenceOf(examiner.bus.blobs, failed)).output, OUTPUT_CHARS).trim()}`);
    if (options.out) await writeFiles(options.out, await checkFiles(examiner.bus.blobs, checks));
    const { tier, reviewers, approvals, autoMerge } = survey.risk ?? {};
    const about = { verified: isVerified(checks, head), commit: head, base: change.hasBase ? base : null, evidence };
    const demands = { reviewers, approvals, autoMerge: autoMerge && guard.verdict === "go" };
    if (options.json)
      printJson({ tier, verdict: guard.verdict, checks: checks.map(shownCheck), guard, ...demands, ...about });
    else printJudgement(judgement, evidence);
    process.exitCode = guard.verdict === "no-go" ? EXIT.failed : EXIT.done;
  });
  // Exit code 1 is a verdict, which a secret that is not granted is not.
  await work.catch((error) => Promise.reject(error instanceof RunFailure ? new Refusal(error.message) : error));
}
