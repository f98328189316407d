import * as z from "zod";
import { RunFailure } from "../../schemas/failure.ts";
import type { Unit } from "../../schemas/release-config.ts";
import { PROVENANCE, Resource, type Statement } from "../../schemas/statement.ts";

const Provenance = z.object({
  buildDefinition: z.object({ resolvedDependencies: z.array(Resource.partial()) }),
  runDetails: z.object({ metadata: z.object({ finishedOn: z.string().optional() }).optional() }).optional(),
});

/** The images that were built from a commit and pushed, as `repository@digest` by name. The latest build counts. */
export function pushedImages(trusted: Statement[], commit: string): Map<string, string> {
  const builds = trusted.flatMap(({ predicateType, predicate, subject }) => {
    const build = predicateType === PROVENANCE ? Provenance.safeParse(predicate).data : undefined;
    const isOfCommit = build?.buildDefinition.resolvedDependencies[0]?.digest?.gitCommit === commit;
    return isOfCommit ? { subject, at: Date.parse(build?.runDetails?.metadata?.finishedOn ?? "") || 0 } : [];
  });
  const pushed = builds
    .sort((a, b) => a.at - b.at)
    .flatMap(({ subject }) => subject)
    .filter(({ name, digest, annotations }) => annotations?.pushed === true && name && digest.sha256);
  return new Map(pushed.map((it) => [String(it.annotations?.image), `${it.name}@sha256:${it.digest.sha256}`]));
}

/** The image that a unit names, or else the one that has its name, or else the only one. */
export function imageFor({ name, image }: Pick<Unit, "name" | "image">, images: Map<string, string>): string | null {
  const found = images.get(image ?? name);
  if (image && !found) {
    const fix = "Build and push it first: waggle build --push";
    throw new RunFailure("policy", `No trusted provenance of this commit has the pushed image "${image}". ${fix}`);
  }
  const [only = null, ...others] = images.values();
  return found ?? (others.length ? null : only);
}
