import { assertBuildable } from "../../infra/builders/hermetic.ts";
import { contentsOf } from "../../infra/builders/image.ts";
import type { Tree } from "../../infra/git/tree.ts";
import { bytesOf, type GatheredFile } from "../../infra/outputs/gather.ts";
import { storeContents } from "../../infra/outputs/store.ts";
import { writeSbom } from "../../infra/sbom/cyclonedx.ts";
import { readLockfiles } from "../../infra/sbom/lockfiles.ts";
import { sha256Of } from "../../infra/system/files.ts";
import { DEFAULT_MAX_SIZE } from "../../schemas/build-config.ts";
import type { Built, Inventory } from "../../schemas/built.ts";
import type { CheckResult } from "../../schemas/check-result.ts";
import type { Environment } from "../../schemas/environment.ts";
import { toBytes } from "../../schemas/size.ts";
import type { Step } from "../step.ts";
import { Bench, orderOf, projectName } from "./bench.ts";
import { runCommand } from "./command.ts";
import { type Made, makeImage, type Prepared, prepareImage } from "./images.ts";
import { checkOutputs } from "./secrets.ts";

interface Outcome {
  built: Built;
  check: CheckResult;
  environment: Environment;
}

/** Builds the head, scans what that made, and stores it unless the scan blocks. It publishes nothing but caches. */
export async function buildCommit(step: Step): Promise<Outcome> {
  const startedAt = new Date().toISOString();
  const { recipe, hermetic } = orderOf(step.run);
  const tree = await (await step.repository()).tree(step.run.head);
  await assertBuildable(tree, step.run.repository.dir, recipe, hermetic);
  const bench = await Bench.open(step);
  return buildOn(bench, tree, startedAt).finally(() => bench.workspace.close());
}

async function buildOn(bench: Bench, tree: Tree, startedAt: string): Promise<Outcome> {
  const { step, order, workspace, environment } = bench;
  const { sandbox } = workspace.site;
  const mostBytes = toBytes(step.config.builder?.maxSize ?? DEFAULT_MAX_SIZE);
  const prepared: Prepared[] = [];
  for (const [name, image] of Object.entries(order.recipe.images ?? {}))
    prepared.push(await prepareImage(bench, tree, name, image));
  const { outputs, secrets } = await runCommand(bench, mostBytes);
  const given = [...secrets, ...prepared.flatMap((each) => each.given)];
  const images: Made[] = [];
  for (const each of prepared)
    images.push(await makeImage(bench, each, mostBytes - bytesOf([...outputs, ...images.map(({ record }) => record)])));

  const files = outputs.flatMap((output) => output.files);
  const check = await checkOutputs(bench, { files, images, given, mostBytes });
  const isRemote = prepared.some(({ builder }) => builder.kind === "buildkit") && bench.network !== "none";
  const built: Built = {
    hermetic: order.hermetic,
    network: sandbox.enforces.includes(bench.network) && !isRemote ? bench.network : "host",
    ...{ sandbox: sandbox.profile, startedAt, finishedAt: new Date().toISOString() },
    ...{ outputs: [], images: [], sbom: null, provenance: null, stored: null },
  };
  if (check.required && check.status === "failed") return { built, check, environment };

  for (const { builder } of prepared.filter(({ sendsCache }) => sendsCache)) await builder.sendCache();
  built.outputs = outputs.map(({ files, ...output }) => output);
  built.images = images.map(({ record }) => record);
  return { built: { ...built, ...(await store(bench, tree, built, files, images)) }, check, environment };
}

async function store(
  bench: Bench,
  tree: Tree,
  built: Built,
  files: GatheredFile[],
  images: Made[],
): Promise<Pick<Built, "sbom" | "stored">> {
  const { run, bus, attempt } = bench.step;
  const locked = await readLockfiles(tree, run.repository.dir);
  const { text, ...sbom } = writeSbom({
    ...{ name: projectName(run), commit: run.head, at: built.finishedAt, locked, outputs: built.outputs },
    images: images.map(({ record, packages }) => ({ ...record, packages })),
  });
  const contents = [...files, ...images.flatMap(({ image }) => contentsOf(image))];
  const inventory: Inventory = {
    format: 1,
    ...(await storeContents(bus.blobs, run.id, contents, attempt.signal)),
    files: files.map(({ path, sha256, isExecutable }) => ({ path, sha256, isExecutable })),
    lockfiles: locked.lockfiles.map(({ path, gitBlob }) => ({ path, gitBlob })),
    sbom: await bus.blobs.add(`${run.id}/sbom`, Buffer.from(text)),
    log: await bus.blobs.add(`${run.id}/log`, Buffer.from(bench.log.join("\n"))),
  };
  return { sbom: { sha256: sha256Of(text), ...sbom }, stored: await bus.blobs.putJson(run.id, inventory) };
}
