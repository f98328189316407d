import { S3_CACHE } from "../../schemas/build-config.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { imageName, referenceOf } from "../../schemas/image-name.ts";
import { loginsFor } from "./credentials.ts";
import type { Base } from "./dockerfile.ts";
import type { Job } from "./job.ts";

export const USE_BUILDKIT = "name a BuildKit daemon under builder.buildkit in config.yaml";

/** Refuses what buildah cannot do, or not safely. `needs` has the bases for each platform. */
export async function assertBuildahCan({ image, config, workspace: { site } }: Job, needs: Base[][]): Promise<void> {
  const refuse = (what: string): RunFailure =>
    new RunFailure("build", `buildah cannot ${what}. Change that, or ${USE_BUILDKIT}.`);
  if (site.sandbox.lacks.includes("proc")) throw refuse("run in a sandbox without its own /proc");
  const twice = needs.map(onTwoPlatforms).find(Boolean);
  if (twice) throw refuse(`use ${twice} for two platforms in one build`);
  for (const cache of Object.values(image.cache ?? {})) {
    if (S3_CACHE.test(cache)) throw refuse(`use ${cache}: it has no caches in S3`);
    const { host, tag } = imageName(cache);
    if (tag) throw refuse(`use the cache ${cache}: it takes a repository without a tag`);
    if ((await loginsFor([host], config, site.home.env))[host])
      throw refuse(`use the cache ${cache}: that registry has a login, which RUN steps could then read`);
  }
  if (image.cache?.to && Object.keys(image.secrets ?? {}).length > 0)
    throw refuse(
      "send the cache of an image that mounts secrets: it would send every stage, and only the last is scanned",
    );
}

function onTwoPlatforms(bases: Base[]): string | undefined {
  const isClash = (one: Base, other: Base): boolean =>
    referenceOf(one.name) === referenceOf(other.name) && one.platform !== other.platform;
  const base = bases.find((one) => bases.some((other) => isClash(one, other)));
  return base && referenceOf(base.name);
}
