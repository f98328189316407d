import { messageOf, TrackerError } from "../../../schemas/failure.ts";
import { fetchWith } from "../../http/fetch.ts";
import type { Line } from "../line.ts";
import { unless } from "./rejection.ts";
import { redirectOf, send } from "./transport.ts";

const KEPT_BYTES = 200_000;
const DOWNLOAD_MS = 120_000;
const TIMESTAMPS = /^\uFEFF?\d{4}-\d\d-\d\dT[\d:.]+Z /gm;

/** The end of a job's log. Nothing if it has expired, or the token may not read it. */
export async function jobLog(line: Line, path: string): Promise<string | undefined> {
  const url = line.site + path;
  const answer = await unless([403, 404, 410], send(line, url, { method: "GET" }));
  if (!answer) return undefined;
  try {
    const store = redirectOf(answer, url);
    if (store) await answer.body?.cancel();
    // The address of the store is signed, and the token is not for that host.
    const log = store
      ? await fetchWith(line.surroundings.env)(store, { signal: AbortSignal.timeout(DOWNLOAD_MS) })
      : answer;
    if (log.ok) return (await tailOf(log)).replace(TIMESTAMPS, "");
    await log.body?.cancel();
    if (log.status >= 500) throw new Error(`its store answered ${log.status}`);
    return undefined;
  } catch (error) {
    throw new TrackerError("passing", `A job's log could not be fetched from GitHub: ${messageOf(error)}`);
  }
}

async function tailOf({ body }: Response): Promise<string> {
  let tail = Buffer.alloc(0);
  let bytes = 0;
  for await (const chunk of body ?? []) {
    bytes += chunk.length;
    tail = Buffer.concat([tail, chunk]).subarray(-KEPT_BYTES);
  }
  const firstWholeLine = bytes > KEPT_BYTES ? tail.subarray(0, -1).indexOf("\n") + 1 : 0;
  return tail.subarray(firstWholeLine).toString();
}
