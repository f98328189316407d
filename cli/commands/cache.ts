import { inspectCache, planWarming, trustBase, type WarmRequest } from "../../client/cache/cache.ts";
import { planCache } from "../../client/cache/plan.ts";
import type { Client } from "../../client/client.ts";
import { homeOf } from "../../infra/system/home.ts";
import { oneLine, plainText } from "../../schemas/text.ts";
import { print, printJson, table } from "../output/print.ts";
import { type JsonOption, withClient, withRun } from "../with-client.ts";
import { begin, conclude } from "./run.ts";

const VERDICTS = {
  invalidates: "Set-up would run again.",
  keeps: "Set-up would not run again.",
  unknown: "Set-up might run again.",
};

export function inspect(prefix: string | undefined, { json }: JsonOption): Promise<void> {
  return withRun(prefix, async (client, state) => {
    const entries = await inspectCache(client, state);
    if (json) return printJson({ run: state.id, entries });
    if (entries.length === 0)
      return print(
        `${state.id} has not used the cache. It has no set-up, has not come to it, or runs without bubblewrap.`,
      );
    for (const { outcome, commit, key, worker, text } of entries)
      print(
        plainText(
          `${outcome.padEnd(8)} commit ${commit.slice(0, 12)}, key ${key.slice(0, 12)}, on ${worker}\n${" ".repeat(9)}${text}`,
        ),
      );
  });
}

export function plan(paths: string[], { json }: JsonOption): Promise<void> {
  return withClient(async (client) => {
    const planned = await planCache(client, process.cwd(), paths);
    if (json) return printJson(planned);
    const rows = table(planned.paths.map(({ path, effect, why }) => [oneLine(path, 200), effect, oneLine(why, 500)]));
    print([...rows, "", `${VERDICTS[planned.effect]} Checks run again after any change.`].join("\n"));
  });
}

export async function warm(options: Omit<WarmRequest, "cwd"> & JsonOption): Promise<void> {
  const planned = await planWarming(homeOf(process.env), { ...options, cwd: process.cwd() });
  const work = async (client: Client): Promise<void> => {
    if (options.trust) await trustBase(client, planned);
    await conclude(client, await begin(client, planned), options);
  };
  await withClient(work, { startsWork: true });
}
