import { expect, onTestFinished, test } from "vitest";
import { givenPanel } from "../support/analysts.js";
import { violationsOn } from "../support/browser.js";
import { standingOn, useBrowser } from "../support/dashboard.js";
import { Platform, SLO, unit } from "../support/platform.js";
import { BROKEN, MEND } from "../support/projects.js";
import { bash } from "../support/script.js";
import { serve } from "../support/serving.js";
import { givenTeam, plan } from "../support/team.js";
import { project, useTracking } from "../support/tracking.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const tracking = useTracking(world);
const open = useBrowser();

async function expectSound(page) {
  expect([await violationsOn(page), page.faults]).toEqual([[], []]);
}

test("a stalled run is steered and goes on, and the chosen theme outlasts a reload", async () => {
  world.given(BROKEN, bash("true"), MEND);
  const { id } = await tracking.start({ pr: false, isAttended: true, maxCalls: 2 });
  const page = await open((await serve(world)).url);
  await page.see("Stalled");
  await expectSound(page);
  await page.go(`/runs/${id}`);
  await page.button("Steer").click();
  await page.getByRole("dialog").getByLabel("Guidance").fill("Mind the zebra.");
  await page.getByRole("dialog").getByRole("button", { name: "Send" }).click();
  await page.button("Go on").click();
  await standingOn(page, "verified");
  expect(world.requests.at(-1).text).toContain("Mind the zebra.");

  await page.button("Theme: system").click();
  await page.reload();
  await page.button("Theme: light").waitFor();
  expect(await page.evaluate(() => window.getComputedStyle(window.document.documentElement).colorScheme)).toBe("light");
});

test("a plan and an analysis show what they have made, and are not called verified", async () => {
  const summary = "<img src=x> [a link](https://example.com) **loud** __init__ a\\b &amp; ![x](y)";
  givenTeam(world, { architect: () => plan(["alpha"], { summary }) });
  const planned = await world.json(["plan", "Add __init__ to <b>all</b> ~modules~", "--yes"]);
  givenPanel(world);
  const analysed = await world.json(["analyze", "Why does memory grow?", "--yes"]);
  const page = await open((await serve(world)).url);
  for (const [{ id }, words] of [
    [planned, summary],
    [analysed, "Conclusions"],
  ]) {
    await page.go(`/runs/${id}`);
    await standingOn(page, "done");
    await page.see(words, ".code");
    expect(await page.locator(".code :is(a, img, b)").count()).toBe(0);
    await expectSound(page);
  }
});

test("a release is approved, and its rollout is shown", async () => {
  world.given(BROKEN);
  const platform = await Platform.start(world);
  onTestFinished(() => platform.close());
  platform.shop({ units: [unit("web", { strategy: "canary", dependsOn: ["db"] }), unit("db")], slos: [SLO] });
  await platform.seed("web");
  await platform.signed();
  const { id } = await world.json(["release", "HEAD"], 3, platform.at);
  const page = await open((await serve(world)).url);
  await page.go(`/runs/${id}`);
  await page.see("web (canary)");
  await page.getByText("The plans in full", { exact: true }).click();
  await page.see("== db", ".output");
  await expectSound(page);
  await page.button("Approve").click();
  await standingOn(page, "done");
  await page.see("100%");
  await expectSound(page);
  expect(await platform.versions()).toEqual(["v1"]);
});

test("a run links to its pull request", async () => {
  await tracking.given(project({ pipeline: "fast" }), MEND);
  const { pullRequest, id } = await tracking.reaches(await tracking.start(), (state) => state.pullRequest);
  const page = await open((await serve(world)).url);
  await page.go(`/runs/${id}`);
  expect(await page.getByRole("link", { name: /^Pull request/ }).getAttribute("href")).toBe(pullRequest.url);
  await expectSound(page);
});
