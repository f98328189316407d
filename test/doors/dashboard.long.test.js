import { expect, test } from "vitest";
import { backlog, byTaskId, SCRIPTS } from "../support/batches.js";
import { PHONE, violationsOn } from "../support/browser.js";
import { openReport, pagesOf, standingOn, useBrowser } from "../support/dashboard.js";
import { until } from "../support/processes.js";
import { BROKEN, config, MEND, PLAIN, TASK } from "../support/projects.js";
import { ask, bash, byTurn, held, write } from "../support/script.js";
import { serve, TOKEN, VIEWER_TOKEN } from "../support/serving.js";
import { asked, DESIGN, givenTeam, requestsOf, runAs } from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const open = useBrowser();

const NOTE = write("note.txt", "A note.\n");
const start = (task = TASK, ...flags) => world.json(["run", task, "--pipeline", "fast", "--detach", ...flags]);
const focusOn = (page) =>
  page.evaluate(() => {
    const focused = window.document.activeElement;
    return focused.matches("a, button") ? focused.textContent : focused.tagName;
  });

async function tabTo(page, name) {
  for (let presses = 0; presses < 60; presses++) {
    await page.keyboard.press("Tab");
    if ((await focusOn(page)).includes(name)) return;
  }
  throw new Error(`The keyboard does not reach ${name}.`);
}

test("only a verified run is green, a failed one shows its output, and no page is wider than a phone", async () => {
  const long = "w".repeat(150);
  world.given({ "waggle.yaml": JSON.stringify({ checks: [] }) }, write(`${long}.txt`, `${long.repeat(20)}\n`));
  const unverified = await world.json(["run", long, "--pipeline", "fast"]);
  world.given(BROKEN, MEND);
  const verified = await world.run();
  world.given(BROKEN, NOTE);
  const failed = await world.run(1);
  const page = await open((await serve(world)).url, TOKEN, { viewport: PHONE });

  await page.go("/runs");
  const badgeOf = ({ id }) => page.locator(".run-row", { hasText: id }).locator(".badge");
  const looks = [verified, unverified, failed].map((run) =>
    badgeOf(run).evaluate(({ className, textContent }) => `${className}: ${textContent}`),
  );
  expect(await Promise.all(looks)).toEqual([
    "badge tone-good: verified",
    "badge tone-warn: not verified",
    "badge tone-bad: failed",
  ]);
  expect(await page.locator("main").textContent()).not.toContain("$0");
  await page.getByRole("link", { name: /^Failed/ }).click();
  await badgeOf(verified).waitFor({ state: "detached" });
  await badgeOf(failed).waitFor();
  await page.go(`/runs/${unverified.id}`);
  await page.see("Done, but NOT VERIFIED");
  await page.go(`/runs/${failed.id}/checks`);
  await page.see("doubles five", ".output");
  await page.go(`/runs/${verified.id}/evidence`);
  await page.see("signed by a trusted key");

  for (const path of new Set([unverified, failed].flatMap(({ id }) => pagesOf(id)))) {
    await page.go(path);
    expect(await page.evaluate(() => window.document.documentElement.scrollWidth), path).toBe(PHONE.width);
    expect(await violationsOn(page), path).toEqual([]);
  }
  expect(page.faults).toEqual([]);
}, 300_000);

test("the keyboard alone starts a run, answers its question, and revises it", async () => {
  world.given(PLAIN, ask("Which colour?"), NOTE);
  const page = await open((await serve(world)).url);
  await page.see("Live");
  await page.keyboard.press("Tab");
  expect(await focusOn(page)).toBe("Skip to content");
  await tabTo(page, "New run");
  await page.keyboard.press("Enter");
  await page.getByRole("dialog").waitFor();
  await page.keyboard.press("Control+Enter");
  await page.getByRole("dialog").getByRole("alert").waitFor();
  await page.keyboard.type("Paint it");
  await page.keyboard.press("Escape");
  await page.getByRole("dialog", { includeHidden: true }).waitFor({ state: "detached" });
  expect(await focusOn(page)).toBe("New run");
  await page.keyboard.press("Enter");
  expect(await page.getByLabel("Task").inputValue()).toBe("Paint it");
  for (const key of ["Tab", "Tab"]) await page.keyboard.press(key);
  await page.keyboard.type("fast");
  await tabTo(page, "Start");
  await page.keyboard.press("Enter");
  await page.see("Which colour?", ".question");
  expect(await focusOn(page)).toBe("MAIN");

  await tabTo(page, "TEXTAREA");
  await page.keyboard.type("Honey.");
  await page.keyboard.press("Control+Enter");
  await standingOn(page, "verified");
  expect(world.results[0]).toContain("Honey.");
  expect(await focusOn(page)).toBe("MAIN");

  world.script({ implementer: ({ news }) => (news.includes("Darker.") ? write("dark.txt", "Dark.\n") : byTurn()({})) });
  await tabTo(page, "Revise");
  await page.keyboard.press("Enter");
  await page.getByRole("dialog").waitFor();
  await page.keyboard.type("Darker.");
  await page.keyboard.press("Control+Enter");
  await page.getByRole("dialog").waitFor({ state: "detached" });
  await tabTo(page, "Changes");
  await page.keyboard.press("Enter");
  await page.see("dark.txt", ".changes");
});

test("a choice, feedback on a plan and a rejection reach the run, and an old question is not answered", async () => {
  givenTeam(world, { designer: () => DESIGN });
  const { id } = await runAs(world, "standard", 3, "--with", "design");
  const { url, api } = await serve(world);
  const page = await open(url);
  await page.go(`/runs/${id}`);
  await page.button("2. One file").click();
  await page.getByLabel("Your feedback").fill("Name it omega.");
  expect(requestsOf(world, "architect")[0].text).toContain("One file");

  const stale = await open(url);
  await stale.route("**/api/events", () => {});
  await stale.reload();
  await stale.go(`/runs/${id}`);
  await stale.button("Approve").waitFor();
  await stale.route("**/detail", () => {});
  const { question } = await api(`/api/runs/${id}`);
  await page.button("Send feedback").click();
  const next = await until("the next plan", async () => {
    const now = (await api(`/api/runs/${id}`)).question;
    return now?.id !== question.id && now;
  });
  expect(requestsOf(world, "architect").at(-1).news).toContain("Name it omega.");
  await stale.button("Approve").click();
  await stale.see("is asking something else by now", ".toasts");
  expect((await api(`/api/runs/${id}`)).question).toEqual(next);

  await page.button("Reject").click();
  await page.getByRole("dialog").getByRole("button", { name: "Reject" }).click();
  await page.locator(".verdict").waitFor();
  expect((await api(`/api/runs/${id}`)).reason.code).toBe("rejected");
});

test("a run is paused, and resumed with a higher limit", async () => {
  const gate = held();
  world.given(PLAIN, gate.reply, bash("true"), bash("ls"));
  const { id } = await start(TASK, "--max-calls", "2");
  const page = await open((await serve(world)).url);
  await page.go(`/runs/${id}`);
  await gate.asked;
  await page.button("Pause").click();
  await page.see("It pauses as soon as", "main");
  gate.release(NOTE);
  await standingOn(page, "paused");
  const resume = async (calls) => {
    await page.button("Resume").click();
    await page.getByLabel("Most model calls").fill(calls);
    await page.getByRole("dialog").getByRole("button", { name: "Resume" }).click();
    await page.getByRole("dialog").waitFor({ state: "detached" });
  };
  await resume("");
  await page.see("Failed (budget).");
  await resume("20");
  await standingOn(page, "verified");
  await page.see("of 20");
  expect(page.faults).toEqual([]);
});

test("a batch's question is shown once, a viewer can change nothing, and tabs share a sign-in", async () => {
  world.given(SCRIPTS);
  world.script({ implementer: byTaskId({ first: [ask("Which greeting?"), NOTE], second: write("b.txt", "B.\n") }) });
  const tasks = backlog(world, "First thing", { task: "Second thing", dependsOn: ["first"] });
  const { id } = await world.json(["batch", tasks], 3);
  const { url } = await serve(world);

  const viewer = await open(url, "not-the-token");
  await viewer.see("does not take that token");
  await viewer.getByLabel("Token").fill(VIEWER_TOKEN);
  await viewer.button("Sign in").click();
  await viewer.see("Which greeting?");
  expect(await viewer.locator(".question", { hasText: "Which greeting?" }).count()).toBe(1);
  const child = (await world.json(["status", id])).tasks[0].run;
  for (const path of ["/", `/runs/${id}`, `/runs/${child}/agents`, `/channels/${id}`]) {
    await viewer.go(path);
    expect(await viewer.locator("textarea, .buttons, .button.primary").count(), path).toBe(0);
  }
  const tab = await viewer.context().newPage();
  await tab.goto(`${url}/#/fleet`);
  await tab.getByRole("heading", { name: "Pools" }).waitFor();
  await tab.getByRole("button", { name: "Sign out" }).click();
  await viewer.getByLabel("Token").waitFor();
  expect(await viewer.evaluate(() => JSON.stringify([window.sessionStorage, window.localStorage]))).toBe("[{},{}]");

  const page = await open(url);
  await page.go(`/runs/${id}`);
  await page.getByLabel("Your answer").fill("Hello.");
  await page.button("Answer").click();
  await standingOn(page, "verified");
  expect(await page.locator(".lane-name").allTextContents()).toEqual(expect.arrayContaining(["first", "second"]));
  await page.locator(".node", { hasText: "first" }).first().click();
  await page.getByRole("heading", { level: 1, name: "First thing" }).waitFor();
});

test("a page says that it is stale while the server is away, misses nothing, and holds no stream when hidden", async () => {
  const gate = held();
  world.given(PLAIN, gate.reply);
  const { id } = await start();
  const { url, child } = await serve(world);
  const page = await open(url);
  const streams = new Set();
  page.on("request", (request) => request.headers().accept === "text/event-stream" && streams.add(request));
  for (const end of ["requestfinished", "requestfailed"]) page.on(end, (request) => streams.delete(request));
  await asked(world, "implementer");
  await page.go(`/channels/${id}`);
  await page.getByLabel("Write a message").fill("Half a thought");

  child.kill("SIGKILL");
  await page.see("What you see may be out of date.");
  expect(await violationsOn(page)).toEqual([]);
  await page.button("Send").click();
  await page.see("The server does not answer.", ".composer");
  await world.text(["channel", "send", id, "Said meanwhile.", "--as", "someone"]);
  await serve(world, { args: ["--port", new URL(url).port] });
  await page.see("Said meanwhile.", ".feed");
  await page.locator(".disconnected").waitFor({ state: "detached" });
  await page.button("Send").click();
  await page.see("Half a thought", ".feed");
  expect(await page.locator(".post", { hasText: /Said meanwhile|Half a thought/ }).count()).toBe(2);

  const hide = (value) =>
    page.evaluate((hidden) => {
      Object.defineProperty(window.document, "hidden", { value: hidden, configurable: true });
      window.document.dispatchEvent(new Event("visibilitychange"));
    }, value);
  await page.go(`/runs/${id}/agents`);
  await until("two streams", () => streams.size === 2);
  await hide(true);
  await until("no stream", () => streams.size === 0);
  gate.release({ text: "Written unseen.", ...NOTE });
  await world.json(["wait", id]);
  await hide(false);
  await page.see("Written unseen.", ".feed");
  await standingOn(page, "verified");
});

test("an approval of a change shows its diff, and a browser check its screenshots", async () => {
  const probe = { name: "page", type: "browser", steps: [{ see: "note.txt" }] };
  const policy = { tiers: { critical: { paths: ["note.txt"], approvals: ["pr"] } } };
  const settings = { serve: "python3 -m http.server $PORT", policy };
  world.given({ "waggle.yaml": config([{ run: "true" }, probe], settings) }, NOTE);
  const { id } = await world.run(3);
  const page = await open((await serve(world)).url);
  await page.see("A note.", ".question .diff");
  await page.go(`/runs/${id}/checks`);
  await page.locator(".check summary", { hasText: "page" }).first().click();
  const shot = page.getByAltText("What page saw at desktop width");
  expect(await shot.evaluate((image) => image.decode().then(() => image.naturalWidth))).toBe(1280);
  await page.button("Approve").click();
  await standingOn(page, "verified");

  await openReport(page, world, id);
  await page.see("Done and verified.", ".verdict");
  expect(await shot.first().evaluate((image) => image.decode().then(() => image.naturalWidth))).toBe(1280);
  expect(page.faults).toEqual([]);
});
