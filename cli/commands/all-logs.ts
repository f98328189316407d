import { followAll } from "../../client/follow-all.ts";
import type { RunEvent } from "../../schemas/event.ts";
import { Refusal } from "../../schemas/failure.ts";
import { painterFor, print } from "../output/print.ts";
import { eventLine } from "../output/progress.ts";
import { type JsonOption, withClient } from "../with-client.ts";

type Options = JsonOption & { follow?: boolean; agent?: string };

export function allLogs(prefix: string | undefined, { json, follow = true, agent }: Options): Promise<void> {
  if (prefix !== undefined || agent !== undefined)
    throw new Refusal("--all is for every run, so it takes neither a run nor --agent. Leave out one or the other.");
  const paint = painterFor(process.stdout);
  const lineOf = (event: RunEvent): string =>
    `${paint("dim", event.at.slice(5, 19).replace("T", " "))} ${paint("cyan", event.run)} ${eventLine(event, paint)}`;
  const over = new AbortController();
  if (!follow) over.abort();
  process.stdout.once("error", () => over.abort());
  return withClient((client) =>
    followAll(client, (event) => print(json ? JSON.stringify(event) : lineOf(event)), over.signal),
  );
}
