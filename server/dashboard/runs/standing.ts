import { isAboutChecks } from "../../../schemas/pipeline-rules.ts";
import type { RunView } from "../../../schemas/views/run.ts";
import { type Mark, markOf } from "../ui/marks.ts";

/** How a run stands. Only one that is done and verified is green. */
export function standingOf(run: RunView): Mark {
  const { status, verified, untested, pipeline, pullRequest, gaps } = run;
  if (status === "waiting") return markOf(status, "needs you");
  if (status === "running" && pullRequest?.state === "open") return { tone: "busy", icon: "dot", label: "PR open" };
  if (status !== "done") return markOf(status);
  if (!isAboutChecks(pipeline))
    return gaps?.length ? warning("done, with gaps") : { tone: "plain", icon: "check", label: "done" };
  if (!verified) return warning("not verified");
  return untested ? warning("no tests ran") : { tone: "good", icon: "shield", label: "verified" };
}

export function isOver({ status }: RunView): boolean {
  return status === "done" || status === "failed" || status === "cancelled";
}

/** A stage that was running when its run stopped or asked is not at work, and `verify` may end with nothing proven. */
export function stageStatus(run: RunView, { name, status }: RunView["stages"][number]): string {
  if (name === "verify" && status === "done" && run.status === "done" && !run.verified) return "unverified";
  return status === "running" && run.status !== "running" && run.status !== "done" ? run.status : status;
}

/** A pass on any other commit than the head says nothing of the head, so it is not green. */
export function checkMark({ status, commit }: RunView["checks"][number], head: string): Mark {
  return commit !== head && status === "passed" ? { ...markOf(status), tone: "plain", icon: "dot" } : markOf(status);
}

function warning(label: string): Mark {
  return { tone: "warn", icon: "warning", label };
}
