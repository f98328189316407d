import { TrackerError } from "../../schemas/failure.ts";
import type { Destination } from "../../schemas/following.ts";
import type { RemoteRepository } from "../git/remote-repository.ts";
import type { Forge } from "./forge.ts";

/** Asks the forge, and then git, as the two may log in as different users. */
export async function assertMayPush(
  forge: Forge,
  to: Destination,
  remote: RemoteRepository,
  commit: string,
): Promise<void> {
  if (!(await forge.repository(to.headRepo)).mayPush) {
    const fix = "Use a token that may, or fork it, with the fork as the remote origin and the original as upstream.";
    throw new TrackerError("denied", `The token may not push to ${to.headRepo}. ${fix}`);
  }
  await remote.tryPush(commit, "waggle/dry-run");
}
