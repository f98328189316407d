import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { basename, join, posix } from "node:path";
import { SCOPE_FILE } from "../../infra/config/charter.ts";
import { Checkout } from "../../infra/git/checkout.ts";
import { Tree } from "../../infra/git/tree.ts";
import type { Home } from "../../infra/system/home.ts";
import { Refusal } from "../../schemas/failure.ts";
import { oneLine } from "../../schemas/text.ts";

const MOST_FOLDERS = 12;

/** Drafts `PROJECT.md` from the README and the folders, for a person to finish. Returns its path. */
export async function draftScope(home: Home, cwd: string, force: boolean): Promise<string> {
  const checkout = await Checkout.find(cwd, home.env);
  const path = join(checkout.path, checkout.dir, SCOPE_FILE);
  if (existsSync(path) && !force) throw new Refusal(`${path} is there already. To replace it, pass --force.`);
  const tree = await Tree.of(checkout.git, await checkout.pin(undefined));
  const here = tree.paths
    .map((each) => posix.relative(`/${checkout.dir}`, `/${each}`))
    .filter((each) => !each.startsWith("."));
  const readme = here.find((each) => /^readme(\.\w+)?$/i.test(each));
  const purpose = readme && firstProse(await tree.read(posix.join(checkout.dir, readme)));
  const folders = [...new Set(here.flatMap((each) => each.match(/^[^/]+\//) ?? []))].slice(0, MOST_FOLDERS);
  await writeFile(path, render(basename(join(checkout.path, checkout.dir)), purpose, folders));
  return path;
}

function firstProse(readme: string): string | undefined {
  const prose = readme.split(/\n\s*\n/).find((paragraph) => /^\p{L}/u.test(paragraph) && !/\n[=-]{3,}/.test(paragraph));
  return prose && oneLine(prose, 600);
}

function render(name: string, purpose: string | undefined, folders: string[]): string {
  return `# ${name}

## Goals

${purpose ?? "<!-- What this project is for, and for whom. -->"}

## Scope

In: features, fixes, tests and documentation that serve these goals${folders.length ? `, as in ${folders.join(", ")}` : ""}.

Out: <!-- Kinds of work to refuse. A task that is excluded here ends before any code is written. -->

## Constraints

<!-- Rules that every change must keep: supported versions, public interfaces, allowed dependencies. -->
`;
}
