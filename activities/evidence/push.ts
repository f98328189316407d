import { envelopesOf } from "../../infra/evidence/stored.ts";
import { pushNote } from "../../infra/git/notes.ts";
import { TrackerError } from "../../schemas/failure.ts";
import type { Signed } from "../../schemas/statement.ts";
import { pullSettingsOf } from "../pull-request/forge.ts";
import type { Step } from "../step.ts";

/** Adds a statement to the note of the repository that the branch goes to. Returns why not, if that refuses notes. */
export async function pushEvidence(step: Step, signed: Signed): Promise<string | null> {
  const repository = await step.repository();
  const remote = await repository.remote(pullSettingsOf(step).pushUrl);
  try {
    await pushNote(repository.git, remote, signed.commit, await envelopesOf(step.bus.blobs, [signed]));
    return null;
  } catch (error) {
    if (error instanceof TrackerError && !error.isPassing) return error.message;
    throw error;
  }
}
