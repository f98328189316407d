import { messageOf } from "../../schemas/failure.ts";
import type { RunState } from "../../schemas/run-state.ts";
import type { CheckDetail, DiffView, RunDetail } from "../../schemas/views/detail.ts";
import type { SignedView } from "../../schemas/views/evidence.ts";
import type { Client } from "../client.ts";
import { signedBy } from "../evidence.ts";
import { checkOf, detailOf, shownDiff } from "./detail.ts";
import { reportOf } from "./report.ts";

/** All that a page shows of a run, but its transcripts and events. */
export interface WholeRun {
  at: string;
  detail: RunDetail;
  report: string;
  /** A text says why there is none to show, as when the repository is gone. */
  diff: DiffView | string;
  evidence: SignedView[];
  checks: CheckDetail[];
  checksOnBase: CheckDetail[];
}

export async function wholeRun(client: Client, state: RunState): Promise<WholeRun> {
  const checksOf = (all: { name: string }[], isOnBase: boolean): Promise<CheckDetail[]> =>
    Promise.all(all.map(({ name }) => checkOf(client, state, name, isOnBase)));
  return {
    at: new Date().toISOString(),
    detail: await detailOf(client, state),
    report: await reportOf(client, state),
    diff: await shownDiff(client, state).catch(messageOf),
    evidence: await signedBy(client, state),
    checks: await checksOf(state.checks, false),
    checksOnBase: await checksOf(state.baseline?.checks ?? [], true),
  };
}
