import { Client } from "../client/client.ts";
import { homeOf } from "../infra/system/home.ts";
import type { RunState } from "../schemas/run-state.ts";
import { say } from "./output/print.ts";

export interface JsonOption {
  json?: boolean;
}

export async function withClient(
  work: (client: Client) => Promise<void>,
  options?: { startsWork: boolean },
): Promise<void> {
  const client = await Client.connect(homeOf(process.env), say, options);
  try {
    await work(client);
  } finally {
    await client.close();
  }
}

export function withRun(
  prefix: string | undefined,
  work: (client: Client, state: RunState) => Promise<void>,
): Promise<void> {
  return withClient(async (client) => work(client, await client.find(prefix, process.cwd())));
}
