import { afterAll, beforeAll } from "vitest";
import { Client } from "../../client/client.ts";
import { homeOf } from "../../infra/system/home.ts";

/** A client in this process, on the world's servers with no worker. It is in `.client` once the tests start. */
export function useClient(world) {
  const held = {};
  beforeAll(async () => {
    await world.text(["up", "--workers", "0"]);
    held.client = await Client.connect(homeOf(world.env), () => {});
  });
  afterAll(() => held.client?.close());
  return held;
}

export async function all(items) {
  const found = [];
  for await (const item of items) found.push(item);
  return found;
}
