import { printRun } from "../output/summary.ts";
import { type JsonOption, withRun } from "../with-client.ts";

export function status(prefix: string | undefined, options: JsonOption): Promise<void> {
  return withRun(prefix, async (client, state) => printRun(await client.snapshot(state), options));
}
