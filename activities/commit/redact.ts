import { changedPaths, changesBetween } from "../../infra/git/changes.ts";
import type { Git } from "../../infra/git/git.ts";
import type { TreeEntry } from "../../infra/git/tree.ts";
import { replaced } from "../../infra/secrets/known.ts";
import type { Secret } from "../../infra/secrets/secrets.ts";
import type { FileChange } from "../../schemas/change.ts";
import { decodeText } from "../../schemas/encoding.ts";
import { newSecrets, removalMark } from "../checks/diff/secrets.ts";
import { blocksSecrets, scannerOf } from "../checks/examiner.ts";
import type { Step } from "../step.ts";

/** The tree with a mark in the place of each secret that neither `from` nor the base has. A failed run delivers its branch too. */
export async function withoutSecrets(step: Step, tree: string, from: string): Promise<string> {
  if (!blocksSecrets(step)) return tree;
  const repository = await step.repository();
  await repository.bring(from);
  const found = new Map<string, Secret[]>();
  for await (const changes of changesBetween(repository.git, from, tree))
    for (const change of changes) found.set(change.path, await ownSecrets(step, change));
  if (![...found.values()].some((secrets) => secrets.length)) return tree;

  const entries: TreeEntry[] = [];
  for (const { path, newMode: mode, newId } of await changedPaths(repository.git, from, tree)) {
    const secrets = found.get(path);
    if (secrets?.length) entries.push({ path, mode, id: await redacted(repository.git, newId, secrets) });
  }
  return repository.treeWith(tree, entries);
}

async function ownSecrets(step: Step, change: FileChange): Promise<Secret[]> {
  if ((await newSecrets(change, scannerOf(step))).length === 0) return [];
  const onBase = await (await (await step.repository()).tree(step.run.base)).read(change.oldPath);
  return newSecrets({ ...change, before: `${change.before ?? ""}\n${onBase}` }, scannerOf(step));
}

async function redacted(git: Git, blob: string, secrets: Secret[]): Promise<string> {
  const decoded = decodeText(await git.bytes(["cat-file", "blob", blob]));
  const text = replaced(decoded?.text ?? "", secrets, removalMark);
  return git.text(["hash-object", "-w", "--stdin"], { input: decoded?.encode(text) ?? text });
}
