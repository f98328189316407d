import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import type { Server } from "node:net";

/** Listens on a socket in a folder that a sandbox is given. Returns what to call once the server is closed. */
export async function listenIn(folder: string, name: string, server: Server): Promise<() => void> {
  // A socket's path may have 107 bytes, and the folder's may be longer.
  const handle = openSync(folder, "r");
  try {
    const short = process.platform === "linux" ? `/proc/self/fd/${handle}` : folder;
    await once(server.listen(`${short}/${name}`), "listening");
    return () => closeSync(handle);
  } catch (error) {
    closeSync(handle);
    throw error;
  }
}
