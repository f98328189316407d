import { stringify } from "yaml";
import { readTask } from "../../infra/bus/blobs.ts";
import { PROJECT_FILE } from "../../infra/config/config-files.ts";
import { parseConfig } from "../../infra/config/parse-config.ts";
import { checksOf } from "../../infra/config/policy-faults.ts";
import { detect } from "../../infra/project/detect.ts";
import type { Blueprint } from "../../schemas/create/features.ts";
import type { Scaffold } from "../../schemas/create/results.ts";
import { FEATURES_FILE, numbered, SPECIFICATION_FILE } from "../../schemas/create/rules.ts";
import type { Environment } from "../../schemas/environment.ts";
import { Refusal } from "../../schemas/failure.ts";
import { type Check, ProjectConfig } from "../../schemas/project-config.ts";
import type { Committed } from "../../schemas/work.ts";
import { scannerOf } from "../checks/examiner.ts";
import { commitFiles } from "../commit/files.ts";
import type { Step } from "../step.ts";
import { featureFileText } from "./records.ts";

type Commands = Pick<ProjectConfig, "setup" | "checks" | "serve">;

/** A scaffold with the files that code writes, which has yet to pass its checks. */
export interface Draft extends Committed {
  environment: Environment;
  blueprint: string;
}

/** `ref` names the initializer's result. A specification that the base lacks is committed, for the builders to read. */
export async function draftProject(step: Step, ref: string, specification: string | undefined): Promise<Draft> {
  const { bus, run } = step;
  const scaffold = await step.result(ref, "scaffold");
  const commands = await commandsFor(step, scaffold);
  const features = numbered(scaffold.features);
  const blueprint: Blueprint = { specification: specification ?? SPECIFICATION_FILE, features, serve: commands.serve };
  const task = async (): Promise<string> => scannerOf(step).mask(await readTask(bus.blobs, run.id));
  const files = {
    [PROJECT_FILE]: stringify(commands, { lineWidth: 0 }),
    [FEATURES_FILE]: featureFileText(blueprint, []),
    ...(!specification && { [SPECIFICATION_FILE]: `${await task()}\n` }),
  };
  return {
    ...(await commitFiles(step, files, "chore: list the features and the checks")),
    environment: { setup: commands.setup ?? null, checks: checksOf(commands) ?? [], source: "configured" },
    blueprint: await bus.blobs.putJson(run.id, blueprint),
  };
}

/** What the result leaves out comes from the scaffold's files. */
async function commandsFor(step: Step, { setup, checks = [], serve, features }: Scaffold): Promise<Commands> {
  const tree = await (await step.repository()).tree(step.run.head);
  const [written, detected] = [configIn(await tree.read(PROJECT_FILE)), await detect(tree, "", step.worker.home.env)];
  const plain = written.checks?.flatMap(({ name, type, run }) => (run && !type ? { name, run } : []));
  const chosen = [checks, plain ?? []].find((list) => list.length) ?? detected.checks;
  // So an app that does not start, or a worker with no browser, is found before any feature is paid for.
  const app: Check = features.some(({ probe }) => probe)
    ? { name: "app", type: "browser", steps: [{ open: "/" }] }
    : { name: "app", type: "custom", run: "true" };
  return {
    setup: setup ?? written.setup ?? detected.setup ?? "true",
    ...(serve ? { serve: { run: serve }, checks: [...chosen, app] } : { checks: chosen }),
  };
}

function configIn(text: string): ProjectConfig {
  try {
    return parseConfig(text, PROJECT_FILE, ProjectConfig);
  } catch (error) {
    if (error instanceof Refusal) return {};
    throw error;
  }
}
