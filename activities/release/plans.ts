import * as z from "zod";
import { sha256Of } from "../../infra/system/files.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { jsonIn } from "../../schemas/json.ts";
import type { Release, UnitPlan, VerifierFinding } from "../../schemas/release.ts";
import { configOf, type ReleaseVariables, unitNamed, variablesOf } from "../../schemas/release-rules.ts";
import { Severity } from "../../schemas/results/review.ts";
import { clipMiddle, oneLine } from "../../schemas/text.ts";
import { scannerOf } from "../checks/examiner.ts";
import type { Step } from "../step.ts";
import { DeployBox, type Ran, storeText, withExcerpt } from "./deploy-box.ts";

/** What a run's state keeps of all plans together. */
const SHOWN_CHARS = 24_000;
const MOST_FINDINGS = 50;

const Said = z.object({
  severity: z
    .string()
    .toLowerCase()
    .transform((severity) => (severity === "info" ? "low" : severity))
    .pipe(Severity),
  title: z.string(),
});
const Report = z.union([z.array(Said), z.object({ findings: z.array(Said) }).transform(({ findings }) => findings)]);

export async function planUnit(step: Step, name: string, variables: ReleaseVariables): Promise<UnitPlan> {
  const config = configOf(step.run);
  const { plan, apply } = unitNamed(config, name);
  const { problem, output }: Ran = plan
    ? await DeployBox.use(step, (box) => box.read(plan, variables))
    : { output: await scannerOf(step).mask(`Runs: ${apply}\n`) };
  if (problem) throw new RunFailure("deployment", withExcerpt(`The plan of ${name} ${problem}.`, output));
  const text = clipMiddle(output, Math.floor(SHOWN_CHARS / config.units.length));
  return { digest: sha256Of(output), text, stored: await storeText(step, output) };
}

/** Returns the gravest findings first. A verifier that fails, or cannot be understood, has passed nothing. */
export async function verifyPlans(step: Step, command: string, release: Release): Promise<VerifierFinding[]> {
  const { bus, run } = step;
  const { environment, previous } = release;
  const units = [];
  for (const { name, strategy, image, plan } of release.units)
    units.push({ name, strategy, image, plan: plan && (await bus.blobs.get(plan.stored)).toString() });
  const input = JSON.stringify({ commit: run.head, previous, environment, units });
  const variables = variablesOf(run.head, release);
  const { problem, output } = await DeployBox.use(step, (box) => box.read(command, variables, { input }));
  const findings = problem ? undefined : findingsIn(output);
  if (findings) return findings;
  const how = problem ?? 'printed something other than {"findings": [{"severity": "high", "title": "…"}]}';
  throw new RunFailure("policy", withExcerpt(`The verifier ${how}.`, output));
}

export function findingsIn(output: string): VerifierFinding[] | undefined {
  const rankOf = ({ severity }: VerifierFinding): number => Severity.options.indexOf(severity);
  return Report.safeParse(jsonIn(output))
    .data?.sort((a, b) => rankOf(a) - rankOf(b))
    .slice(0, MOST_FINDINGS)
    .map(({ severity, title }) => ({ severity, title: oneLine(title, 300) }));
}
