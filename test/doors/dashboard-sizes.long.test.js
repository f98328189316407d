import { connect } from "nats";
import { expect, onTestFinished, test } from "vitest";
import { elementsOn, openReport, useBrowser } from "../support/dashboard.js";
import { until } from "../support/processes.js";
import { PLAIN } from "../support/projects.js";
import { range } from "../support/rig.js";
import { bash, byTurn, write } from "../support/script.js";
import { serve } from "../support/serving.js";
import { finding, findings } from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const open = useBrowser();

const MOST_ELEMENTS = 15_000;

/** A real run, and the means to store more like it. */
async function givenRun() {
  world.given(PLAIN, write("note.txt", "A note.\n"));
  const { id } = await world.run();
  const { host, username } = new URL((await world.json(["up"])).nats.url);
  const nats = await connect({ servers: host, token: username });
  onTestFinished(() => nats.close());
  const streams = nats.jetstream();
  const table = await streams.views.kv("waggle_runs", { bindOnly: true });
  const state = (await table.get(id)).json();
  return {
    id,
    copy: (change) => table.put(change.id, JSON.stringify({ ...state, ...change })),
    async giveTask(run) {
      const blobs = await streams.views.os("waggle_blobs");
      await blobs.putBlob({ name: `${run}/task` }, Buffer.from("A task."));
    },
    say: (text) =>
      streams.publish(`waggle.journal.${id}.implementer`, JSON.stringify({ format: 1, type: "message", text })),
  };
}

test("a transcript of 5,000 entries is read in pages, and keeps its reader's place as more come", async () => {
  const { id, say } = await givenRun();
  for (const n of range(5000)) await say(`Entry ${n}.`);
  const page = await open((await serve(world)).url);
  const shown = async () =>
    (await page.locator(".feed-row .prose").allTextContents()).map((text) => Number(text.slice(6, -1)));
  const shows = async (first, last) => {
    await until(
      `entries ${first} to ${last}`,
      async () => (await shown())[0] === first && (await shown()).at(-1) === last,
    );
    expect(await shown()).toEqual(range(last - first + 1).map((n) => first + n));
  };
  await page.go(`/runs/${id}/agents`);
  await shows(4900, 4999);
  for (const n of range(500)) await say(`Entry ${5000 + n}.`);
  await shows(5200, 5499);

  const topOf = async (n) => Math.round((await page.getByText(`Entry ${n}.`).boundingBox()).y);
  await page.button("Show earlier").scrollIntoViewIfNeeded();
  const top = await topOf(5200);
  await page.button("Show earlier").click();
  await shows(5100, 5399);
  expect(Math.abs((await topOf(5200)) - top)).toBeLessThan(2);
  await say("Entry 5500.");
  await page.button("Show later").click();
  await shows(5200, 5499);
  await page.button("Latest").click();
  await shows(5401, 5500);
  await say("Entry 5501.");
  await shows(5401, 5501);
  expect(page.faults).toEqual([]);
});

test("a diff of over 4 MB says that it is cut, and shows a finding far down in it", async () => {
  world.given(PLAIN);
  const files = "for n in $(seq 100 299); do seq -f 'export const value%g = compute();' 800 > module$n.js; done";
  world.script({
    implementer: byTurn(bash(files)),
    reviewer: () => findings(finding("Far down", { file: "module200.js", line: 700, severity: "low" })),
  });
  // The fixer has no script, so the finding stays open.
  const { id } = await world.run(1, "--with", "reviewer");
  const page = await open((await serve(world)).url);
  await page.go(`/runs/${id}/changes`);
  await page.see("This is only the start of the change.");
  expect(await page.locator(".diff-row:has(+ .finding)").textContent()).toContain("value700 ");
  expect(await elementsOn(page)).toBeLessThan(MOST_ELEMENTS);

  await openReport(page, world, id);
  await page.see("This is only the start of the change.");
  await page.see("Far down", ".changes");
  expect((await page.content()).length).toBeLessThan(5_000_000);
}, 300_000);

test("10,000 runs are paged and searched, and so are a batch's 2,000 tasks", async () => {
  const { copy, giveTask } = await givenRun();
  for (const n of range(10_000))
    await copy({ id: `copy-${n}`, title: `Copy ${n}`, createdAt: new Date(1e12 + n).toISOString() });
  const statusOf = (n) => (n === 1500 ? "failed" : n < 1500 ? "merged" : "blocked");
  const tasks = range(2000).map((n) => ({
    id: `task-${n}`,
    after: n ? [n - 1] : [],
    status: statusOf(n),
    runs: [`copy-${n}`],
  }));
  await copy({
    id: "large",
    pipeline: "batch",
    status: "failed",
    reason: { code: "checks", message: "It failed." },
    batch: { list: "none", tasks },
  });
  for (const run of ["large", "copy-777"]) await giveTask(run);
  const page = await open((await serve(world)).url);

  await page.go("/runs");
  expect(await page.locator(".run-row").count()).toBe(50);
  await page.getByRole("link", { name: "Older" }).click();
  await page.see("51 to 100");
  await page.getByLabel("Search runs").pressSequentially("copy 4321");
  await until("one run", async () => (await page.locator(".run-row strong").allTextContents()).join() === "Copy 4321");

  await page.go("/runs/large");
  await page.see("40 of 2,000 are drawn");
  await page.see("task-1500", ".graph");
  expect(await page.locator("tbody tr").first().textContent()).toContain("task-1500");
  expect(await elementsOn(page)).toBeLessThan(MOST_ELEMENTS);
  await page.getByLabel("Search tasks").fill("task-777");
  await page.getByRole("link", { name: "copy-777" }).click();
  await page.getByRole("heading", { name: "Copy 777" }).waitFor();
}, 300_000);
