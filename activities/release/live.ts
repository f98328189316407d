import { readingsName, statesFolder } from "../../infra/bus/releases.ts";
import { outputOf } from "../../schemas/command.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { Reading, Release, Target } from "../../schemas/release.ts";
import { configOf, orderOf, type ReleaseVariables, unitNamed, variablesOf } from "../../schemas/release-rules.ts";
import type { Step } from "../step.ts";
import { targetOf } from "./admit.ts";
import { DeployBox, storeText, withExcerpt } from "./deploy-box.ts";

/** A rollback waits for the logs, so it does not wait long. */
const LOGS_TIMEOUT_MS = 30_000;
const PATCH = { timeoutMs: 60_000, keepBytes: 1024 * 1024 };

type Live = NonNullable<Target["live"]>;

/** Notes that the release is live, with what each unit's `state` command says now. */
export async function recordLive(step: Step, release: Release): Promise<void> {
  const { bus, run } = step;
  const where = targetOf(step);
  const units: Live["units"] = [];
  for (const { name, percent, image, previousImage } of release.units) {
    const unit = { name, percent, image, previousImage };
    units.push({ ...unit, state: await stateOf(step, name, variablesOf(run.head, release, unit)) });
  }
  const before = (await bus.releases.get(where))?.live?.units ?? [];
  await bus.releases.noteLive(where, { run: run.id, commit: run.head, previous: release.previous, units });
  for (const { state } of before)
    if (state && !units.some((unit) => unit.state?.stored === state.stored)) await bus.blobs.remove(state.stored);
}

async function stateOf(step: Step, name: string, variables: ReleaseVariables): Promise<Live["units"][0]["state"]> {
  const { state: command } = unitNamed(configOf(step.run), name);
  if (!command) return undefined;
  const { problem, output } = await DeployBox.use(step, (box) => box.read(command, variables));
  if (!problem) return { command, stored: await step.bus.blobs.add(statesFolder(targetOf(step)), Buffer.from(output)) };
  await step.notice(`The state command of ${name} ${problem}, so "release diff" has nothing to compare it with.`);
  return undefined;
}

/** Stores a `Reading` of each unit of the order, where the client looks for it. */
export async function readUnits(step: Step, what: "state" | "logs"): Promise<void> {
  const { bus, run } = step;
  const live = (await bus.releases.get(targetOf(step)))?.live;
  if (what === "state" && live?.commit !== run.head)
    throw new RunFailure("deployment", "Another commit has been released meanwhile. Compare again.");
  const readings: Reading[] = [];
  for (const unit of orderOf(run).units ?? []) {
    const applied = live?.commit === run.head ? live.units.find(({ name }) => name === unit) : undefined;
    const variables = liveVariables(step, unit, live?.commit === run.head ? live : undefined);
    const reading = what === "logs" ? readLogs(step, unit, variables) : compare(step, unit, variables, applied?.state);
    readings.push({ unit, ...(await reading) });
  }
  await bus.blobs.put(readingsName(run), Buffer.from(JSON.stringify(readings)));
}

/** Returns a unit's logs as a file for an incident. With no `variables`, they are those of the release that is live. */
export async function saveLogs(
  step: Step,
  unit: string,
  variables?: ReleaseVariables,
): Promise<Record<string, string>> {
  const given = variables ?? liveVariables(step, unit, (await step.bus.releases.get(targetOf(step)))?.live);
  return { [`logs/${unit}.log`]: await storeText(step, (await readLogs(step, unit, given)).text) };
}

function liveVariables(step: Step, name: string, live: Live | undefined): ReleaseVariables {
  const unit = live?.units.find((each) => each.name === name) ?? { name, percent: 0, image: null, previousImage: null };
  return variablesOf(live?.commit ?? step.run.head, { ...targetOf(step), previous: live?.previous ?? null }, unit);
}

async function readLogs(step: Step, name: string, variables: ReleaseVariables): Promise<Omit<Reading, "unit">> {
  const { logs } = unitNamed(configOf(step.run), name);
  if (!logs) return { status: "unknown", text: `${name} has no "logs" command.` };
  const { problem, output } = await DeployBox.use(step, (box) =>
    box.run(logs, variables, { timeoutMs: LOGS_TIMEOUT_MS }),
  );
  return problem
    ? { status: "failed", text: `${output}\nThe logs command ${problem}.` }
    : { status: "read", text: output };
}

async function compare(
  step: Step,
  name: string,
  variables: ReleaseVariables,
  applied: Live["units"][0]["state"],
): Promise<Omit<Reading, "unit">> {
  const { state: command } = unitNamed(configOf(step.run), name);
  if (!command) return { status: "unknown", text: `${name} has no "state" command.` };
  if (applied?.command !== command)
    return { status: "failed", text: "Nothing was recorded with this state command. The next release will do that." };
  const before = (await step.bus.blobs.get(applied.stored)).toString();
  return DeployBox.use(step, async (box) => {
    const { problem, output } = await box.read(command, variables);
    if (problem) return { status: "failed", text: withExcerpt(`The state command ${problem}.`, output) };
    return output === before
      ? { status: "same", text: "" }
      : { status: "drifted", text: await patch(box, before, output) };
  });
}

async function patch({ workspace }: DeployBox, applied: string, live: string): Promise<string> {
  for (const [name, text] of Object.entries({ applied, live }))
    await workspace.chore(`cat > "$TMPDIR/${name}"`, { input: Buffer.from(text) });
  const diff = 'cd "$TMPDIR"; git diff --no-index --no-prefix --no-ext-diff applied live | tail -n +3';
  return outputOf(await workspace.run(diff, PATCH));
}
