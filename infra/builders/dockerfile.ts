import { posix } from "node:path";
import { DockerfileParser, type Instruction, type ModifiableInstruction } from "dockerfile-ast";
import type { ImageConfig } from "../../schemas/build-config.ts";
import type { BaseImage } from "../../schemas/built.ts";
import { Refusal } from "../../schemas/failure.ts";
import { type ImageName, parseImageName, repositoryOf } from "../../schemas/image-name.ts";
import { oneLine } from "../../schemas/text.ts";
import type { Tree } from "../git/tree.ts";

export const DOCKERFILE_NAMES = ["Dockerfile", "Containerfile"];

const MAX_CHARS = 512 * 1024;
const ARCHITECTURES: Record<string, string> = { x64: "amd64", ppc64: "ppc64le", ia32: "386" };
export const OWN_PLATFORM = `linux/${ARCHITECTURES[process.arch] ?? process.arch}`;

/** An image's Dockerfile as it is committed, with the rules beside it for what the context leaves out. */
export interface Dockerfile {
  path: string;
  text: string;
  ignored: string | undefined;
}

/** An image that a Dockerfile starts or copies from. */
export interface Base {
  name: ImageName;
  platform: string;
}

type Values = Record<string, string | undefined>;

export async function readDockerfile(tree: Tree, dir: string, image: ImageConfig): Promise<Dockerfile> {
  const names = image.dockerfile
    ? [image.dockerfile]
    : DOCKERFILE_NAMES.map((name) => `${image.context ?? "."}/${name}`);
  const paths = names.map((name) => posix.join(dir, name));
  const path = paths.find((each) => tree.has(each));
  if (!path) throw new Refusal(`The commit has no ${paths[0]}. Commit it, or mend "build.images" in waggle.yaml.`);
  const [text, ignore] = [await tree.read(path), `${path}.dockerignore`];
  if (text.length > MAX_CHARS)
    throw new Refusal(`${path} is over ${MAX_CHARS / 1024} KiB. Move its data into a file, and COPY that.`);
  return { path, text, ignored: tree.has(ignore) ? await tree.read(ignore) : undefined };
}

export function platformsOf({ platforms = [OWN_PLATFORM] }: ImageConfig): string[] {
  return [...new Set(platforms)];
}

/** The bases of every platform. */
export function allBasesOf(dockerfile: Dockerfile, image: ImageConfig): Base[] {
  return platformsOf(image).flatMap((platform) => basesOf(dockerfile, image, platform));
}

/** The images that are needed to build for one platform. Stages that the target does not need are left out. */
export function basesOf(dockerfile: Dockerfile, image: ImageConfig, platform: string): Base[] {
  const stages = stagesOf(dockerfile, image, platform);
  const target = image.target ? stages.find(({ name }) => name === image.target?.toLowerCase()) : stages.at(-1);
  if (!target) throw new Refusal(`${dockerfile.path} has no ${image.target ? `stage "${image.target}"` : "FROM"}.`);
  const needed = new Set([target]);
  const bases = new Map<string, Base>();
  for (const stage of needed) {
    for (const [place, { text, platform }] of stage.sources.entries()) {
      // The first is that of FROM, which sees only earlier stages.
      const visible = place === 0 ? stages.slice(0, stages.indexOf(stage)) : stages;
      const other = visible.find(({ name }, index) => [name, `${index}`].includes(text.toLowerCase()));
      if (other) needed.add(other);
      else if (text !== "scratch") bases.set(`${text} ${platform}`, { name: nameIn(dockerfile, text), platform });
    }
  }
  return [...bases.values()];
}

/** `pulled` is what its tag stood for, if that is known. */
export function baseImageOf(name: ImageName, pulled: string | null): BaseImage {
  return { name: repositoryOf(name) + (name.tag ? `:${name.tag}` : ""), digest: name.digest ?? pulled };
}

/** What a builder fetches by itself, apart from the bases: the image that `# syntax` names, and addresses in `ADD`. */
export function fetchesOf({ text }: Dockerfile): { syntax: string | undefined; addresses: string[] } {
  const parsed = DockerfileParser.parse(text);
  const added = parsed.getInstructions().filter((each) => each.getKeyword() === "ADD");
  const words = added.flatMap((each) => each.getArguments().map((word) => word.getValue().replace(/^[["]+/, "")));
  return {
    syntax: parsed
      .getDirectives()
      .find((each) => each.getName().toLowerCase() === "syntax")
      ?.getValue(),
    addresses: words.filter((word) => /^(\w+:\/\/|git@)/.test(word)),
  };
}

interface Stage {
  name: string | undefined;
  sources: { text: string; platform: string }[];
}

function stagesOf({ text }: Dockerfile, { args = {} }: ImageConfig, platform: string): Stage[] {
  const values: Values = { ...platformValues("BUILD", OWN_PLATFORM), ...platformValues("TARGET", platform) };
  const stages: Stage[] = [];
  for (const instruction of DockerfileParser.parse(text).getInstructions()) {
    const words = instruction.getArguments().map((word) => word.getValue());
    const [keyword, stage] = [instruction.getKeyword(), stages.at(-1)];
    if (keyword === "FROM") {
      const [chosen = platform] = flagValues(instruction, "platform");
      const source = { text: expand(words[0] ?? "", values), platform: expand(chosen, values) };
      stages.push({ name: words[2]?.toLowerCase(), sources: [source] });
    } else if (stage) {
      const mounted = flagValues(instruction, "mount").flatMap(
        (mount) => mount.match(/(?<=(^|,)from=)[^,]+/)?.[0] ?? [],
      );
      for (const from of [...flagValues(instruction, "from"), ...mounted])
        stage.sources.push({ text: expand(from, values), platform });
    } else if (keyword === "ARG") {
      for (const [name = "", usual] of words.map((word) => word.split(/=(.*)/)))
        values[name] = args[name]?.toString() ?? (usual === undefined ? values[name] : expand(usual, values));
    }
  }
  return stages;
}

function flagValues(instruction: Instruction, name: string): string[] {
  const flags = (instruction as Partial<ModifiableInstruction>).getFlags?.() ?? [];
  return flags.flatMap((flag) => (flag.getName() === name && flag.getValue()) || []);
}

function platformValues(prefix: string, platform: string): Values {
  const [os, arch, variant] = platform.split("/");
  return {
    [`${prefix}PLATFORM`]: platform,
    [`${prefix}OS`]: os,
    [`${prefix}ARCH`]: arch,
    [`${prefix}VARIANT`]: variant,
  };
}

function expand(word: string, values: Values): string {
  return word
    .replace(/["']/g, "")
    .replace(/\$(?:(\w+)|\{(\w+)(?::?([-+])([^}]{0,1000}))?\})/g, (_, bare, braced, sign, other) => {
      const value = values[bare ?? braced] ?? "";
      if (!sign) return value;
      return sign === "-" ? value || expand(other, values) : value && expand(other, values);
    });
}

function nameIn({ path }: Dockerfile, text: string): ImageName {
  const name = parseImageName(text);
  if (name) return name;
  throw new Refusal(
    `"${oneLine(text, 200)}" in ${path} names no stage and no image in a registry. Is an ARG without a value?`,
  );
}
