import type { Signed } from "../../schemas/statement.ts";
import type { Blobs } from "../bus/blobs.ts";
import type { Git } from "../git/git.ts";
import { addToNote } from "../git/notes.ts";

export function envelopesOf(blobs: Blobs, statements: Signed[]): Promise<string[]> {
  return Promise.all(statements.map(async ({ envelope }) => (await blobs.get(envelope)).toString()));
}

/** Puts a run's statements about a commit into its note. */
export async function noteStatements(git: Git, blobs: Blobs, statements: Signed[], commit: string): Promise<void> {
  const own = statements.filter((each) => each.commit === commit);
  if (own.length) await addToNote(git, commit, await envelopesOf(blobs, own));
}
