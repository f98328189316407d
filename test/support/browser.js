// Chromium, for tests of the dashboard and for its screenshot.
import { execFileSync } from "node:child_process";
import axe from "axe-core";
import { chromium } from "playwright-core";

export const DESKTOP = { width: 1360, height: 860 };
export const PHONE = { width: 375, height: 740 };

export function launch() {
  const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-background-networking"] });
}

/**
 * Opens the dashboard in a browser profile of its own. `page.faults` has the console's errors and any request to
 * another host, which is not sent. `page.go` changes the address's hash, and waits until nothing is loading.
 */
export async function openDashboard(browser, url, token, options) {
  const context = await browser.newContext({ viewport: DESKTOP, reducedMotion: "reduce", ...options });
  context.setDefaultTimeout(60_000);
  const page = Object.assign(await context.newPage(), { faults: [] });
  page.on("console", (message) => message.type() === "error" && page.faults.push(message.text()));
  page.on("pageerror", (error) => page.faults.push(error.stack));
  await context.route(
    ({ origin }) => origin !== url,
    (route) => {
      page.faults.push(`A request to ${route.request().url()}`);
      return route.abort();
    },
  );
  page.go = async (path) => {
    await page.evaluate((hash) => {
      window.location.hash = hash;
      return new Promise((resolve) => window.requestAnimationFrame(() => setTimeout(resolve)));
    }, path);
    await page.waitForFunction(() => !window.document.querySelector(".loading"));
  };
  page.button = (name) => page.getByRole("button", { name, exact: true });
  page.see = (text, within = "body") => page.locator(within).getByText(text).first().waitFor();
  await page.goto(token ? `${url}/#token=${token}` : url);
  return page;
}

/** What axe finds serious or critical in light, and then in dark, where only the colours differ. */
export async function violationsOn(page) {
  // It is evaluated, as the content security policy bars a script tag.
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  const found = [];
  for (const [colorScheme, runOnly] of [["light"], ["dark", ["color-contrast", "link-in-text-block"]]]) {
    await page.emulateMedia({ colorScheme });
    const options = { resultTypes: ["violations"], preload: false, ...(runOnly && { runOnly }) };
    const violations = await page.evaluate(async (given) => (await window.axe.run(given)).violations, options);
    for (const { id, impact, nodes } of violations)
      if (["serious", "critical"].includes(impact)) found.push(`${colorScheme} ${id}: ${nodes[0].html}`);
  }
  return found;
}
