import { expect, test } from "vitest";
import { violationsOn } from "../support/browser.js";
import { openReport, pagesOf, standingOn, useBrowser } from "../support/dashboard.js";
import { until } from "../support/processes.js";
import { bash, byTurn, held, write } from "../support/script.js";
import { serve, TOKEN } from "../support/serving.js";
import { componentOf, finding, findings, givenTeam, plan, requestsOf } from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const open = useBrowser();

const MARKUP = "<img src=x onerror=alert(1)>";
const FILE = `${MARKUP}.js`;

test("a person starts a swarm, approves its plan, watches and steers it, and cancels it", async () => {
  const gates = { alpha: held(), beta: held(), fixer: held() };
  const turns = {
    alpha: byTurn(gates.alpha.reply, write(FILE, "// One.\n// Two \u202E.\n")),
    beta: byTurn(gates.beta.reply),
    gamma: byTurn(write("gamma.js", "// A module.\n")),
  };
  const repo = givenTeam(world, {
    architect: () => plan([{ id: "alpha", files: [FILE] }, "beta", { id: "gamma", dependsOn: ["alpha", "beta"] }]),
    implementer: (request) => turns[componentOf(request)](request),
    reviewer: () => findings(finding("On a line", { file: FILE, line: 2 }), finding("On no line")),
    fixer: gates.fixer.reply,
  });
  repo.write({ "uncommitted.txt": "Left out.\n" });
  const { url, api } = await serve(world);

  const page = await open(url, null);
  const asked = [];
  page.on("request", (request) => asked.push(request.url()));
  await page.getByLabel("Token").waitFor();
  expect(await violationsOn(page)).toEqual([]);
  expect([asked.filter((each) => each.includes("/api/")), await page.getByRole("navigation").count()]).toEqual([[], 0]);
  await page.goto(`${url}/#token=${TOKEN}`);
  await page.see("There are no runs yet");
  expect(page.url()).toBe(`${url}/#/`);

  await page.button("New run").click();
  await page.getByLabel("Task").fill(`Add ${MARKUP}`);
  await page.getByLabel("Pipeline").fill("standard");
  expect(await violationsOn(page)).toEqual([]);
  await page.button("Start").click();
  await page.getByRole("heading", { level: 1, name: `Add ${MARKUP}` }).waitFor();
  await page.see("Your uncommitted changes are left out.");
  const [{ id }] = await api("/api/runs");

  await page.go("/");
  await page.see("Component gamma", ".question");
  await until("the count in the title", async () => (await page.title()).startsWith("(1) "));
  expect(await violationsOn(page)).toEqual([]);
  await page.button("Approve").click();
  await page.see("No open questions.");

  await page.getByRole("link", { name: id }).click();
  await Promise.all([gates.alpha.asked, gates.beta.asked]);
  const working = page.locator(".node", { has: page.getByRole("img", { name: "working" }) });
  await until("two components at work", async () => (await working.count()) === 2);
  await until("two open spans", async () => (await page.locator(".timeline .is-open").count()) === 2);
  expect(await page.locator(".node", { hasText: "gamma" }).textContent()).toContain("after alpha, beta");
  expect(await page.locator(".graph-plane > svg path").count()).toBe(2);

  await working.filter({ hasText: "alpha" }).click();
  const box = page.getByLabel("Steer implementer-alpha");
  await box.fill("Prefer short names.");
  gates.beta.release(write("beta.js", "// A module.\n"));
  await page.locator(".picker a", { hasText: "beta" }).getByRole("img", { name: "idle" }).waitFor();
  expect(await box.inputValue()).toBe("Prefer short names.");
  await page.button("Send").click();
  await page.see("Sent.");
  gates.alpha.release({ text: `I say ${MARKUP}`, ...bash("echo 'streamed'' output'") });
  for (const text of [`I say ${MARKUP}`, "streamed output", "Prefer short names."]) await page.see(text, ".feed");
  await gates.fixer.asked;
  expect(requestsOf(world, "implementer-alpha")[1].news).toContain("Prefer short names.");
  expect(requestsOf(world, "implementer-beta").at(-1).text).not.toContain("Prefer short names.");

  await page.go(`/runs/${id}/changes`);
  await page.see("On a line", ".diff");
  expect(await page.locator(".diff-row:has(+ .finding) .code").textContent()).toBe("// Two U+202E.");
  expect(await page.locator(".file-path").first().textContent()).toBe(FILE);
  await page.see("On no line", "section:has(> header:has-text('no line in the diff'))");

  await page.button("Cancel").click();
  expect((await api(`/api/runs/${id}`)).status).toBe("running");
  await page.button("Cancel the run").click();
  await standingOn(page, "cancelled");
  expect((await api(`/api/runs/${id}`)).status).toBe("cancelled");
  await page.see("cost unknown");

  for (const path of [...pagesOf(id), `/runs/${id}/agents/implementer-alpha`]) {
    await page.go(path);
    expect(await violationsOn(page), path).toEqual([]);
    expect(await page.locator("main img, main [role=alert]").count(), path).toBe(0);
  }

  await openReport(page, world, id);
  for (const text of [`Add ${MARKUP}`, "Cancelled.", "// Two U+202E.", "On a line", "signed by a trusted key"])
    await page.see(text);
  expect(await violationsOn(page)).toEqual([]);
  expect(await page.locator("script, img, button, input, .loading, [role=alert]").count()).toBe(0);
  const targets = await page
    .locator("a")
    .evaluateAll((links) => links.map(({ hash }) => Boolean(window.document.getElementById(hash.slice(1)))));
  expect(new Set(targets)).toEqual(new Set([true]));
  expect(page.faults).toEqual([]);
}, 240_000);
