import { type Gathered, gather } from "../../infra/outputs/gather.ts";
import { resolveEnv } from "../../infra/secrets/references.ts";
import { archiveName, PAPERS } from "../../schemas/built.ts";
import { asScript } from "../../schemas/command.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { oneLine, paragraphs } from "../../schemas/text.ts";
import type { Bench } from "./bench.ts";

/** Runs the build's command, if it has one. `secrets` are the values that it was given. */
export async function runCommand(bench: Bench, mostBytes: number): Promise<{ outputs: Gathered[]; secrets: string[] }> {
  const { order, workspace, network, step } = bench;
  const { recipe } = order;
  if (!recipe.run) return { outputs: [], secrets: [] };
  const committedAt = await (await step.repository()).git.text(["log", "-1", "--format=%ct", step.run.head]);
  const env = await resolveEnv(workspace.site, "build", { SOURCE_DATE_EPOCH: committedAt, ...recipe.env });
  await workspace.restart({ network, env });
  try {
    await bench.run(workspace, `\`${oneLine(recipe.run, 200)}\``, asScript(recipe.run));
    return { outputs: await takeOutputs(bench, mostBytes), secrets: env.secrets };
  } catch (error) {
    if (!order.isDetected || !(error instanceof RunFailure)) throw error;
    const guess = `That command was a guess. To correct it, write it in waggle.yaml:\nbuild: ${JSON.stringify(recipe)}`;
    throw new RunFailure(error.code, paragraphs(error.message, guess));
  }
}

async function takeOutputs({ step, order: { recipe }, workspace }: Bench, mostBytes: number): Promise<Gathered[]> {
  if (!recipe.outputs) return [];
  const outputs = await gather(workspace, { from: `./${step.run.repository.dir}`, globs: recipe.outputs, mostBytes });
  const taken = [...Object.values(PAPERS), ...Object.keys(recipe.images ?? {}).map(archiveName)];
  const clash = outputs.find(({ path }) => taken.includes(path.split("/")[0] ?? ""));
  if (clash)
    throw new RunFailure("build", `--out has a use of its own for the name ${clash.path}. Build that into a folder.`);
  return outputs;
}
