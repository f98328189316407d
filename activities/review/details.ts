import type { Finding } from "../../schemas/finding.ts";
import type { Step } from "../step.ts";

/** What was last said of a finding, in its reviewer's own words. */
export async function detailOf(step: Step, { sources }: Finding): Promise<string> {
  const last = sources.at(-1);
  return (last && (await step.result(last.ref, "findings")).findings[last.index]?.detail) ?? "";
}
