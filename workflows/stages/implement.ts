import { hasFailed } from "../../schemas/check-rules.ts";
import { IMPLEMENTER } from "../../schemas/names.ts";
import type { Run } from "../run.ts";
import { requireChange, writeCode } from "../write-code.ts";

export async function implement(run: Run): Promise<void> {
  // The base is checked while the agent works. A failure surfaces when the result is needed.
  run.baseline().catch(() => {});
  const isSecondTry = run.state.agents[IMPLEMENTER]?.finished;
  const onBase = run.state.baseline?.checks.filter(hasFailed) ?? [];
  await writeCode(run, isSecondTry ? { kind: "no-change" } : { kind: "task", onBase });
  requireChange(run);
}
