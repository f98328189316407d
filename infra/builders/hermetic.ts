import type { BuildConfig } from "../../schemas/build-config.ts";
import { Refusal } from "../../schemas/failure.ts";
import { parseImageName, referenceOf } from "../../schemas/image-name.ts";
import { bullets, oneLine } from "../../schemas/text.ts";
import type { Tree } from "../git/tree.ts";
import { unlockedManifests } from "../sbom/lockfiles.ts";
import { allBasesOf, fetchesOf, readDockerfile } from "./dockerfile.ts";

/** Refuses a recipe whose Dockerfiles cannot be read and, for a hermetic build, whatever is not pinned. */
export async function assertBuildable(tree: Tree, dir: string, recipe: BuildConfig, hermetic: boolean): Promise<void> {
  const images = Object.values(recipe.images ?? {});
  const folders = [dir, ...images.map(({ context = "." }) => `${dir}/${context}`)];
  const faults = hermetic ? await unlockedManifests(tree, folders, Boolean(recipe.run)) : [];
  for (const image of images) {
    const dockerfile = await readDockerfile(tree, dir, image);
    const bases = allBasesOf(dockerfile, image);
    const { syntax, addresses } = fetchesOf(dockerfile);
    const names = [...bases.map(({ name }) => name), parseImageName(syntax ?? "") ?? []].flat();
    for (const name of names.filter(({ digest }) => !digest))
      faults.push(`${dockerfile.path} uses ${referenceOf(name)}. Pin it by its digest: NAME@sha256:…`);
    for (const address of addresses)
      faults.push(`${dockerfile.path} adds ${oneLine(address, 200)}. Fetch it in set-up, and COPY it.`);
  }
  if (hermetic && faults.length > 0) throw new Refusal(bullets("This build cannot be hermetic:", [...new Set(faults)]));
}
