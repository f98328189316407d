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
  await assertTokenMayPush(forge, to);
  await remote.tryPush(commit, "waggle/dry-run");
}

export async function assertTokenMayPush(forge: Forge, { headRepo }: Destination): Promise<void> {
  if ((await forge.repository(headRepo)).mayPush) return;
  const fix = "Use a token that may, or fork it, with the fork as the remote origin and the original as upstream.";
  throw new TrackerError("denied", `The token may not push to ${headRepo}. ${fix}`);
}
