import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { scratchName } from "../system/files.ts";
import { type Git, GitError, identity, WAGGLE_AUTHOR } from "./git.ts";
import type { RemoteRepository } from "./remote-repository.ts";

export const NOTES_REF = "refs/notes/waggle";

const MOST_TRIES = 50;

/** The lines of a commit's note. */
export async function readNote(git: Git, commit: string, notes = NOTES_REF): Promise<string[]> {
  return (await findNote(git, notes, commit)).lines;
}

/** Adds the lines that a commit's note lacks. `git notes` would lose one of two writes at the same moment. */
export async function addToNote(git: Git, commit: string, lines: string[]): Promise<void> {
  await untilOurs(async () => {
    const tip = await git.maybe(["rev-parse", "--verify", "--quiet", NOTES_REF]);
    const next = await withLines(git, tip, commit, lines);
    return next === tip || (await git.maybe(["update-ref", NOTES_REF, next, tip ?? ""])) !== undefined;
  });
}

/** The same for another repository's note. It builds on the notes that are there, so none is overwritten. */
export async function pushNote(git: Git, remote: RemoteRepository, commit: string, lines: string[]): Promise<void> {
  await untilOurs(async () => {
    const tip = await fetchNotes(remote);
    const next = await withLines(git, tip, commit, lines);
    return next === tip || remote.pushRef(next, NOTES_REF);
  });
}

/** Returns the commit that holds another repository's notes, if it has any. */
export async function fetchNotes(remote: RemoteRepository): Promise<string | undefined> {
  const tip = await remote.commitAt(NOTES_REF);
  if (tip) await remote.fetch(tip);
  return tip;
}

async function untilOurs(write: () => Promise<boolean>): Promise<void> {
  for (let tries = 0; tries < MOST_TRIES; tries++) if (await write()) return;
  throw new GitError(`${NOTES_REF} cannot be written: it is locked, or keeps changing.`);
}

async function withLines(git: Git, tip: string | undefined, commit: string, lines: string[]): Promise<string> {
  const note = await findNote(git, tip, commit);
  const all = [...new Set([...note.lines, ...lines])];
  if (tip && all.length === note.lines.length) return tip;
  const blob = await git.text(["hash-object", "-w", "--stdin"], { input: `${all.join("\n")}\n` });
  const env = { GIT_INDEX_FILE: join(tmpdir(), `waggle-notes.${scratchName()}`), ...identity(WAGGLE_AUTHOR) };
  const onIndex = (args: string[], input?: string): Promise<string> =>
    git.text(["-c", "core.splitIndex=false", "-c", "core.sparseCheckout=false", ...args], { env, input });
  try {
    if (tip) await onIndex(["read-tree", tip]);
    await onIndex(["update-index", "--index-info"], `100644 ${blob}\t${note.path}\n`);
    const parents = tip ? ["-p", tip] : [];
    return await onIndex(
      ["commit-tree", "--no-gpg-sign", await onIndex(["write-tree"]), ...parents],
      `Evidence for ${commit}\n`,
    );
  } finally {
    await rm(env.GIT_INDEX_FILE, { force: true });
  }
}

/** Git spreads notes over folders as their number grows, and reads them at any depth. */
async function findNote(
  git: Git,
  notes: string | undefined,
  commit: string,
): Promise<{ path: string; lines: string[] }> {
  const paths = [1, 0, 2, 3].map((depth) => commit.slice(0, depth * 2).replace(/../g, "$&/") + commit.slice(depth * 2));
  const listing = notes && (await git.maybe(["ls-tree", "--full-tree", notes, "--", ...paths]));
  const [, blob, path = paths[0] ?? commit] = listing?.match(/^\d+ blob (\w+)\t(.+)$/m) ?? [];
  const text = blob ? await git.text(["cat-file", "blob", blob]) : "";
  return { path, lines: text.split(/\r?\n/).filter((line) => line.trim()) };
}
