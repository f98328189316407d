import { expect, test } from "vitest";
import { listRuns } from "../../../client/inspect/listing.ts";
import { firstState } from "../../../infra/config/new-run.ts";
import { DEFAULT_LIMITS } from "../../../schemas/project-config.ts";
import { Settings } from "../../../schemas/run-state.ts";
import { useClient } from "../../support/client.js";
import { useWorld } from "../../support/world.js";

const held = useClient(useWorld());
const settings = Settings.parse({ models: {}, limits: DEFAULT_LIMITS, tolerateBase: false, approvals: [] });
const listed = async (filter) => (await listRuns(held.client, filter)).map(({ id }) => id);

function save(number, more) {
  const repository = { id: "r", path: number % 2 ? "/odd" : "/even", dir: "", author: { name: "", email: "" } };
  const outset = { id: `run-${number}`, title: `Task ${number}`, pool: "default", pipeline: "fast", base: "a" };
  const createdAt = new Date(number * 1000).toISOString();
  return held.client.bus.saveRun(firstState({ ...outset, repository, settings, createdAt, ...more }));
}

test("the list follows new, changed and deleted runs, newest first, and filters them", async () => {
  expect(await listed()).toEqual([]);
  await Promise.all(Array.from({ length: 520 }, (_, number) => save(number)));
  expect(await listed({ offset: 1, limit: 2 })).toEqual(["run-518", "run-517"]);
  expect(await listed()).toHaveLength(520);
  await save(7, { step: 1, status: "done" });
  await save(600, { status: "done", pipeline: "full" });
  await held.client.bus.runs.delete("run-519");
  expect(await listed({ status: ["done"] })).toEqual(["run-600", "run-7"]);
  expect(await listed({ repository: "/odd", limit: 1 })).toEqual(["run-517"]);
  expect(await listed({ search: "TASK 00", pipeline: "fast", limit: 2 })).toEqual(["run-500", "run-400"]);
  expect((await held.client.find("run-60")).id).toBe("run-60");
  await expect(held.client.find("run-")).rejects.toThrow("Type more of it");
});
