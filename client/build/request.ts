import { posix } from "node:path";
import { detectBuild } from "../../infra/builders/detect.ts";
import { assertBuildable } from "../../infra/builders/hermetic.ts";
import { newRun, type Origin } from "../../infra/config/new-run.ts";
import { Checkout } from "../../infra/git/checkout.ts";
import { Tree } from "../../infra/git/tree.ts";
import { SecretScanner } from "../../infra/secrets/scanner.ts";
import type { Home } from "../../infra/system/home.ts";
import { BuildConfig, type ImageConfig } from "../../schemas/build-config.ts";
import type { BuildOrder } from "../../schemas/built.ts";
import { Refusal } from "../../schemas/failure.ts";
import { IMAGE_TAG, parseImageName, referenceOf } from "../../schemas/image-name.ts";
import { secretMode } from "../../schemas/secret-config.ts";
import { oneLine } from "../../schemas/text.ts";
import { originOf, type PlannedRun } from "../request.ts";
import { commitNamed } from "../rules.ts";

const MOST_TAGS = 20;
const NOTHING_TO_BUILD = `There is nothing to build here: the commit has no package that Waggle knows, and no Dockerfile.
Say what to build in waggle.yaml:

build:
  run: make dist
  outputs: [dist]`;

export interface BuildRequest {
  /** A folder in the repository. */
  cwd: string;
  ref?: string;
  hermetic?: boolean;
  /** Each is a tag for every image, or the full name of the only one. */
  tag?: string[];
  push?: boolean;
  load?: boolean;
  platform?: string[];
  /** As `NAME=VALUE`. */
  buildArg?: string[];
  pool?: string;
}

/** Refuses all that can be refused without one of our servers, and pins the commit. */
export async function planBuild(home: Home, request: BuildRequest): Promise<PlannedRun> {
  const { cwd, ref, pool, hermetic = false, push = false } = request;
  const checkout = await Checkout.find(cwd, home.env);
  const pinning = checkout.pin(ref === undefined ? ref : await commitNamed(checkout, ref));
  const origin = await originOf(home, checkout, pinning, cwd);
  const tree = await Tree.of(checkout.git, origin.base);
  const name = posix.basename(posix.join(checkout.path, checkout.dir));
  const configured = [origin.project.build].find(makesAnything);
  const chosen = configured ?? { ...origin.project.build, ...(await detectBuild(tree, checkout.dir, name)) };
  if (!makesAnything(chosen)) throw new Refusal(NOTHING_TO_BUILD);
  const recipe = withFlags(chosen, request);
  await assertNoSecretIn(recipe, origin);
  await assertBuildable(tree, checkout.dir, recipe, hermetic);
  const building: BuildOrder = {
    recipe,
    isDetected: !configured,
    hermetic,
    push,
    tags: tagsOf(recipe, request, origin.base),
  };
  const planned = newRun({ task: `Build ${name}`, pipeline: "build", pool }, origin, { building });
  const isOnHead = ref === undefined || ref === "HEAD";
  return { ...planned, onHeadOf: isOnHead ? checkout : undefined };
}

/** The recipe goes into the run's history and its provenance as it stands. */
async function assertNoSecretIn(recipe: BuildConfig, { config, project }: Origin): Promise<void> {
  if (secretMode(config.secrets, project.secrets) !== "block") return;
  const [secret] = await new SecretScanner(project.secrets).find(JSON.stringify(recipe), "");
  if (!secret) return;
  throw new Refusal(
    `The build's settings or arguments hold a secret (${secret.kind}). Use a secret:// reference, in "env" or an image's "secrets".`,
  );
}

function makesAnything({ run, images = {} }: BuildConfig = {}): boolean {
  return Boolean(run) || Object.keys(images).length > 0;
}

function withFlags(
  recipe: BuildConfig,
  { tag = [], push, load, platform = [], buildArg = [] }: BuildRequest,
): BuildConfig {
  const images = Object.entries(recipe.images ?? {});
  if (images.length === 0 && (push || load || [...tag, ...platform, ...buildArg].length > 0))
    throw new Refusal(
      'That flag is for images, and this build has none. Commit a Dockerfile, or write "build.images" in waggle.yaml.',
    );
  if (buildArg.some((pair) => !pair.includes("="))) throw new Refusal("Write --build-arg as NAME=VALUE.");
  if (platform.length + buildArg.length === 0) return recipe;
  const args = Object.fromEntries(buildArg.map((pair) => pair.split(/=(.*)/s, 2)));
  const flagged = (image: ImageConfig): ImageConfig => ({
    ...image,
    ...{ args: { ...image.args, ...args }, ...(platform.length > 0 && { platforms: platform }) },
  });
  const { data, error } = BuildConfig.safeParse({
    ...recipe,
    images: Object.fromEntries(images.map(([name, image]) => [name, flagged(image)])),
  });
  if (data) return data;
  const [issue] = error.issues;
  throw new Refusal(`${issue?.path.includes("args") ? "--build-arg" : "--platform"}: ${issue?.message}.`);
}

/** With no tag, an image has the start of the commit's id as one. */
function tagsOf(recipe: BuildConfig, { tag = [], push }: BuildRequest, commit: string): BuildOrder["tags"] {
  const images = Object.entries(recipe.images ?? {});
  if (tag.length > MOST_TAGS) throw new Refusal(`An image may have ${MOST_TAGS} tags at most.`);
  const fullName = (text: string, name: string, repository: string | undefined): string => {
    const isBare = IMAGE_TAG.test(text);
    if (isBare && push && !repository)
      throw new Refusal(`Say where to push "${name}": --tag HOST/REPOSITORY:TAG, or its "repository" in waggle.yaml.`);
    const parsed = parseImageName(isBare ? `${repository ?? `localhost/${name}`}:${text}` : text);
    if (!parsed || parsed.digest)
      throw new Refusal(
        `--tag ${oneLine(text, 200)} is neither a tag such as v1.2, nor a name such as ghcr.io/acme/web:v1.2.`,
      );
    if (!isBare && images.length > 1)
      throw new Refusal(`--tag ${text} names one image, and this build has ${images.length}. Give only the tag.`);
    return referenceOf(parsed);
  };
  const asked = tag.length > 0 ? tag : [commit.slice(0, 12)];
  const tags = images.map(([name, { repository }]): [string, string[]] => [
    name,
    [...new Set(asked.map((text) => fullName(text, name, repository)))],
  ]);
  const shared = tags.flatMap(([, names]) => names).find((name, index, all) => all.indexOf(name) !== index);
  if (shared) throw new Refusal(`Two images would both be ${shared}. Give each a "repository" of its own.`);
  return Object.fromEntries(tags);
}
