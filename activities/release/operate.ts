import { runProbe } from "../../infra/workspace/probing.ts";
import type { Fault } from "../../schemas/release.ts";
import type { ReleaseProbe } from "../../schemas/release-config.ts";
import { configOf, RELEASE_DEFAULTS, type ReleaseVariables, unitNamed } from "../../schemas/release-rules.ts";
import { commandWith, probeCommand } from "../../schemas/reproducing.ts";
import { oneLine } from "../../schemas/text.ts";
import { scannerOf } from "../checks/examiner.ts";
import { judge } from "../checks/judge.ts";
import type { Step } from "../step.ts";
import { targetOf } from "./admit.ts";
import { DeployBox, storeText, withExcerpt } from "./deploy-box.ts";

/** The commands of a unit that change what is deployed. */
export type Operation = "apply" | "traffic" | "promote" | "rollback";

/** Returns null if the command has succeeded. */
export async function operateUnit(
  step: Step,
  name: string,
  operation: Operation,
  variables: ReleaseVariables,
): Promise<Fault | null> {
  const { bus, run } = step;
  const command = unitNamed(configOf(run), name)[operation] ?? "";
  await bus.releases.noteChange(targetOf(step), { run: run.id, commit: run.head });
  await step.announce(name, command);
  const { problem, output } = await DeployBox.use(step, (box) => box.run(command, variables));
  if (!problem) return null;
  return {
    cause: "command",
    text: withExcerpt(`The ${operation} command of ${name} ${problem}.`, output),
    reproduce: await scannerOf(step).mask(commandWith(variables, command)),
    files: { [`output/${name}.${operation}.log`]: await storeText(step, output) },
  };
}

/** One round of the SLO probes, or of the smoke probes of the unit that `variables` name. It ends at the first failure. */
export async function probeRelease(
  step: Step,
  kind: "SLO" | "smoke",
  variables: ReleaseVariables,
): Promise<{ fault: Fault | null; tookMs: number }> {
  const config = configOf(step.run);
  const unit = kind === "smoke" ? unitNamed(config, variables.WAGGLE_UNIT ?? "") : undefined;
  const filled = (address: string): string =>
    address.replace(/\$\{(WAGGLE_\w+)\}/g, (whole, name: `WAGGLE_${string}`) => variables[name] ?? whole);
  const given = { ...variables, WAGGLE_URL: filled(unit?.preview ?? config.url ?? "") };
  return DeployBox.use(step, async (box) => {
    const began = performance.now();
    let fault: Fault | null = null;
    for (const probe of (unit ? unit.smoke : config.slos) ?? []) fault ??= await faultOf(step, box, kind, probe, given);
    return { fault, tookMs: Math.ceil(performance.now() - began) };
  });
}

async function faultOf(
  step: Step,
  box: DeployBox,
  kind: string,
  configured: ReleaseProbe,
  variables: ReleaseVariables,
): Promise<Fault | null> {
  const probe = { ...configured, timeout: configured.timeout ?? RELEASE_DEFAULTS.probeTimeout };
  await box.enter(variables, probe.env);
  const { status, detail, output } = judge(
    probe,
    await runProbe(box.workspace, probe, variables.WAGGLE_URL || undefined),
  );
  if (status === "passed") return null;
  const { WAGGLE_UNIT: unit, WAGGLE_PERCENT: percent } = variables;
  const when = kind === "smoke" ? `on ${unit}` : unit ? `with ${unit} at ${percent}%` : "while monitoring";
  const command = probeCommand(probe, variables);
  return {
    cause: "probe",
    text: `The ${kind} probe "${oneLine(probe.name, 80)}" failed ${when}: ${oneLine(await scannerOf(step).mask(detail), 500)}.`,
    reproduce: command && (await scannerOf(step).mask(command)),
    files: { "output/probe.log": await storeText(step, await scannerOf(step).mask(output)) },
  };
}
