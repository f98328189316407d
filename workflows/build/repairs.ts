import type { CheckResult } from "../../schemas/check-result.ts";
import { blocking } from "../../schemas/check-rules.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { IMPLEMENTER } from "../../schemas/names.ts";
import type { Part } from "../../schemas/part.ts";
import { covers } from "../../schemas/plan-rules.ts";
import { plural } from "../../schemas/text.ts";
import type { Job } from "../assignments.ts";
import type { Run } from "../run.ts";
import { type Line, partsOf } from "./lines.ts";
import { write } from "./write.ts";

/** The blocking failures on a line's head. It is given those of the last try, unless this try is the last. */
export type Verdict = (lastFailed: CheckResult[]) => Promise<CheckResult[]>;

/** Sends failed checks back to an implementer until they pass, or `most` repairs are spent. */
export async function repairUntilPassing(run: Run, line: Line, most: number, verdict: Verdict): Promise<void> {
  await finishInterrupted(run, line);
  let failed: CheckResult[] = [];
  for (let repairs = 0; ; repairs++) {
    failed = await verdict(repairs < most ? failed : []);
    if (failed.length === 0) return;
    if (repairs === most) throw new RunFailure("checks", describe(failed, repairs));
    const leftOut = line.current().work?.leftOut ?? [];
    await write(run, line, {
      ...authorOf(run, line, failed),
      brief: { kind: "repair", failed, leftOut, lastTry: repairs + 1 === most },
    });
  }
}

/** The implementer of the line's component, or of the one that the failures point to, or of the last. */
export function authorOf(run: Run, line: Line, failed: CheckResult[] = []): Omit<Job, "brief"> {
  const suspects = failed.flatMap(({ suspects = [] }) => suspects);
  const blame = ({ files }: Part): number => suspects.filter((path) => files.some((file) => covers(file, path))).length;
  const part = authoredParts(run, line)
    .sort((a, b) => blame(a) - blame(b))
    .at(-1);
  const agent = part?.agent ?? IMPLEMENTER;
  return { agent, role: run.state.agents[agent]?.role ?? IMPLEMENTER, part: part?.id || undefined };
}

/**
 * The failures of a commit that holds only some of the work. If `isLenient`, it need not pass the acceptance tests or
 * mend what fails on the base. Removed tests are left for the whole change, where a person can be asked.
 */
export async function checkAside(run: Run, head: string, of: string, isLenient: boolean): Promise<CheckResult[]> {
  const { settings, frozen } = run.state;
  const context = { ...run.context, head, settings: { ...settings, tolerateBase: settings.tolerateBase || isLenient } };
  const { checks } = await run.steps.checkHead(context, (await run.baseline()).checks, {
    of,
    isPart: true,
    without: isLenient ? frozen : [],
  });
  return blocking(checks).filter(({ onlyRemovals }) => !onlyRemovals || run.state.removalReasons.length === 0);
}

function authoredParts(run: Run, line: Line): Part[] {
  return partsOf(run).filter(({ id, agent }) => agent && (line.part === undefined || id === line.part));
}

async function finishInterrupted(run: Run, line: Line): Promise<void> {
  const { head } = line.current();
  const authors = authoredParts(run, line).map(({ agent = "" }) => run.state.agents[agent]);
  const interrupted = authors.find((agent) => agent && !agent.finished && [agent.from, agent.commit].includes(head));
  if (!interrupted) return;
  const { agent, role, part, brief } = interrupted;
  await write(run, line, { agent, role, part, brief });
}

function describe(failed: CheckResult[], repairs: number): string {
  const asOnBase = failed.filter((each) => each.asOnBase).map(({ name }) => name);
  return [
    `The checks did not pass${repairs ? ` after ${plural(repairs, "repair")}` : ""}.`,
    ...failed.map(({ name, detail }) => `${name}: ${detail}`),
    ...(asOnBase.length
      ? [`Nothing fails in ${asOnBase.join(", ")} that did not fail on the base. To accept that, use --tolerate-base.`]
      : []),
  ].join("\n");
}
