import { posix } from "node:path";
import { parse } from "yaml";
import { SUBMODULE_MODE, type Tree } from "../../infra/git/tree.ts";
import { foldersAbove } from "../../infra/project/manifests.ts";
import { listSome, oneLine, paragraphs } from "../../schemas/text.ts";
import { fileMap, namesakesOf, SHORT_MAP_CHARS } from "./file-map.ts";

const GUIDES = ["AGENTS.md", "CLAUDE.md"];
const GUIDE_CHARS = 32_000;
const MOST_SKILLS = 40;

/**
 * What an agent is told about the repository. Paths are relative to `dir`, where its commands start. The instructions
 * are those of the base, `tree`, which no agent can have changed; the files are those of its `own` commit. For a
 * `smallTask`, the map is short.
 */
export async function describeRepository(tree: Tree, dir: string, own: Tree, smallTask?: string): Promise<string> {
  const near = (path: string): string => posix.relative(`/${dir}`, `/${path}`);
  const guides = foldersAbove(dir)
    .reverse()
    .flatMap((folder) => GUIDES.map((name) => posix.join(folder, name)).find((path) => tree.has(path)) ?? []);
  const here = dir
    ? own.paths.filter((path) => path.startsWith(`${dir}/`)).map((path) => path.slice(dir.length + 1))
    : own.paths;
  const deeperGuides = here.filter((path) => GUIDES.some((name) => path.endsWith(`/${name}`)));
  const submodules = tree.entries.filter(({ mode }) => mode === SUBMODULE_MODE).map(({ path }) => near(path));
  return paragraphs(
    dir && `You work in the repository's folder ${dir}. Commands start there, and paths are relative to it.`,
    filesText(here, smallTask),
    submodules.length > 0 && `Changes inside submodules are not delivered: ${listSome(submodules, 10)}.`,
    ...(await Promise.all(guides.map(async (path) => guide(near(path), await tree.read(path))))),
    deeperGuides.length > 0 && `Read these before you work in their folders: ${listSome(deeperGuides, 20)}.`,
    await skills(tree, near),
  );
}

function filesText(paths: string[], smallTask: string | undefined): string {
  const map = `Files:\n${fileMap(paths, smallTask ? SHORT_MAP_CHARS : undefined)}`;
  const namesakes = smallTask && /\d (files?|more)$/m.test(map) ? namesakesOf(smallTask, paths) : [];
  return namesakes.length ? `${map}\nNamed like words of the task: ${namesakes.join(", ")}` : map;
}

function guide(path: string, text: string): string {
  const rest = text.length > GUIDE_CHARS ? `\n[Clipped: read ${path} for the rest.]` : "";
  return (
    text.trim() &&
    `The repository's instructions, from ${path}:\n<instructions>\n${text.slice(0, GUIDE_CHARS).trim()}${rest}\n</instructions>`
  );
}

async function skills(tree: Tree, near: (path: string) => string): Promise<string> {
  const paths = tree.paths.filter((path) => path.endsWith("/SKILL.md")).slice(0, MOST_SKILLS);
  const lines = await Promise.all(
    paths.map(async (path) => `- ${near(path)}: ${descriptionOf(await tree.read(path))}`),
  );
  return lines.length ? `Skills. Read one when its description fits your work:\n${lines.join("\n")}` : "";
}

function descriptionOf(skill: string): string {
  const frontMatter = skill.match(/^---\n(.*?)\n---/s)?.[1] ?? "";
  try {
    return oneLine(String(parse(frontMatter, { logLevel: "error" }).description ?? ""), 400);
  } catch {
    return oneLine(frontMatter.match(/^description:(.*)/m)?.[1] ?? "", 400);
  }
}
