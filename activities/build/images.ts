import { Buildah } from "../../infra/builders/buildah.ts";
import { BuildKit } from "../../infra/builders/buildkit.ts";
import { assertMayPush } from "../../infra/builders/credentials.ts";
import { readDockerfile } from "../../infra/builders/dockerfile.ts";
import { contentsOf, type Image, platformOf } from "../../infra/builders/image.ts";
import { type Builder, secretVariables } from "../../infra/builders/job.ts";
import type { Tree } from "../../infra/git/tree.ts";
import type { Content } from "../../infra/outputs/content.ts";
import { bytesOf } from "../../infra/outputs/gather.ts";
import type { Package } from "../../infra/sbom/package.ts";
import { readSystem } from "../../infra/sbom/system.ts";
import { resolveEnv } from "../../infra/secrets/references.ts";
import { type ImageConfig, S3_CACHE } from "../../schemas/build-config.ts";
import type { BuiltImage } from "../../schemas/built.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { imageName } from "../../schemas/image-name.ts";
import type { Bench } from "./bench.ts";

/** An image whose bases are at hand. */
export interface Prepared extends Awaited<ReturnType<Builder["prepare"]>> {
  name: string;
  builder: Builder;
  /** The values of its secrets. */
  given: string[];
  sendsCache: boolean;
}

export interface Made {
  record: BuiltImage;
  image: Image;
  /** The layers that no base had. */
  ownLayers: Content[];
  packages: Package[];
}

/** Refuses what could not be built or pushed, before the time goes into it. */
export async function prepareImage(bench: Bench, tree: Tree, name: string, asked: ImageConfig): Promise<Prepared> {
  const { step, order, workspace, network, run } = bench;
  const config = step.config.builder ?? {};
  const image = network === "none" ? { ...asked, cache: undefined } : asked;
  if (asked.cache && !image.cache)
    await step.notice(`The cache of "${name}" is not used, as the build has no network.`);
  if (config.buildkit && network === "allowlist")
    await step.notice("RUN steps have the network of the BuildKit daemon, where the allow-list is NOT enforced.");
  const to = image.cache?.to;
  const destinations = [...((order.push && order.tags[name]) || []), ...(to && !S3_CACHE.test(to) ? [to] : [])];
  for (const destination of destinations) assertMayPush(imageName(destination), config);

  const dockerfile = await readDockerfile(tree, step.run.repository.dir, image);
  const granted = await resolveEnv(workspace.site, "build", secretVariables(image));
  const job = { name, image, dockerfile, config, workspace, network, granted, run };
  const builder = config.buildkit ? new BuildKit(job, config.buildkit) : new Buildah(job);
  return { name, builder, given: granted.secrets, sendsCache: Boolean(to), ...(await builder.prepare()) };
}

export async function makeImage({ order, step }: Bench, prepared: Prepared, mostBytes: number): Promise<Made> {
  const { name, builder, bases, layers: inherited } = prepared;
  const image = await builder.build(mostBytes);
  const ownLayers = new Set<Content>();
  const packages: Package[] = [];
  for (const { layers } of image.variants) {
    const system = await readSystem(layers, step.attempt.signal).catch(() => {
      step.attempt.signal.throwIfAborted();
      throw new RunFailure("build", `A layer of "${name}" cannot be read. Each has to be a tar, or a gzip of one.`);
    });
    for (const [index, layer] of layers.entries())
      if (!inherited.includes(system.unpacked[index] ?? "")) ownLayers.add(layer);
    packages.push(...system.packages);
  }
  const record: BuiltImage = {
    ...{ name, digest: `sha256:${image.root.sha256}`, bytes: bytesOf(contentsOf(image)) },
    ...{ platforms: image.variants.map(platformOf), builder: builder.kind },
    bases: [...new Map(bases.map((base) => [`${base.name}@${base.digest}`, base])).values()],
    ...{ tags: order.tags[name] ?? [], pushed: [] },
  };
  return { record, image, ownLayers: [...ownLayers], packages };
}
