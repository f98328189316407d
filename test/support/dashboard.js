// Words for testing the dashboard.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, afterEach, beforeAll } from "vitest";
import { launch, openDashboard } from "./browser.js";
import { TOKEN } from "./serving.js";

export const TABS = ["overview", "agents", "changes", "checks", "evidence", "events", "report"];

/** One Chromium for a file. Returns the way to open the dashboard until the test's end; a token of null gives none. */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await launch();
  });
  afterEach(() => Promise.all(browser.contexts().map((context) => context.close())));
  afterAll(() => browser?.close());
  return (url, token = TOKEN, options = {}) => openDashboard(browser, url, token, options);
}

export const pagesOf = (run) => [
  ...["/", "/runs", `/channels/${run}`, "/fleet", "/metrics"],
  ...TABS.map((tab) => `/runs/${run}/${tab}`),
];

export const standingOn = (page, label) =>
  page.locator(".run-facts .badge").getByText(label, { exact: true }).waitFor();

export const elementsOn = (page) => page.evaluate(() => window.document.querySelectorAll("*").length);

/** Opens the page of `report --html` from a file. Any other request is then among the page's faults. */
export async function openReport(page, world, run) {
  const file = join(world.folder(), "report.html");
  writeFileSync(file, await world.text(["report", run, "--html"]));
  await page.goto("about:blank");
  const { href } = pathToFileURL(file);
  await page.context().unrouteAll();
  page.on("request", (request) => request.url() === href || page.faults.push(`A request to ${request.url()}`));
  await page.goto(href);
}
