import { existsSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { messageOf, Refusal } from "../../../schemas/failure.ts";
import { violationLine } from "../../../schemas/interface-rules.ts";
import type { BrowserStep } from "../../../schemas/probe.ts";
import { commandOf, LEFT } from "../../../schemas/probe-rules.ts";
import { gravest, scan } from "./accessibility.ts";
import { addressOf, expanded, type ToProbe } from "./order.ts";

const STEP_MS = 10_000;
/** For errors that the last step has set off. */
const AFTERMATH_MS = 500;
const DESKTOP = { width: 1280, height: 800 };
const PHONE = { width: 390, height: 844 };
/** For the page to lay itself out anew. */
const RESIZE_MS = 200;
const BROWSERS = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];

/** A `browser` probe. Throws unless every step works and the console has no error. It leaves a screenshot either way. */
export async function browse({ probe: { steps = [] }, url }: ToProbe): Promise<string> {
  const browser = await launch(findBrowser());
  const page = await browser.newPage({ viewport: DESKTOP });
  const errors = watchErrors(page);
  page.setDefaultTimeout(STEP_MS);
  try {
    for (const step of steps[0]?.open ? steps : [{ open: "/" }, ...steps]) await take(page, step, url);
    await page.waitForTimeout(AFTERMATH_MS);
    if (errors.length) throw new Error(`the console has an error: ${errors[0]}`);
    await inspect(page).catch((error) => console.log(`The page could not be scanned: ${messageOf(error)}`));
  } catch (error) {
    await shoot(page, LEFT.desktop);
    throw error;
  } finally {
    await browser.close();
  }
  return `${steps.length} ${steps.length === 1 ? "step" : "steps"} in Chromium`;
}

/** Leaves what the ui reviewer is given. None of it bears on whether the probe passes. */
async function inspect(page: Page): Promise<void> {
  await shoot(page, LEFT.desktop);
  await resize(page, PHONE);
  await shoot(page, LEFT.phone);
  const onPhone = await scan(page);
  await resize(page, DESKTOP);
  const violations = gravest([...onPhone, ...(await scan(page))]);
  for (const violation of violations) console.log(`axe: ${violationLine(violation)}`);
  writeFileSync(join(tmpdir(), LEFT.scan), JSON.stringify(violations));
}

async function resize(page: Page, size: typeof PHONE): Promise<void> {
  await page.setViewportSize(size);
  await page.waitForTimeout(RESIZE_MS);
}

async function shoot(page: Page, name: string): Promise<void> {
  await page.screenshot({ path: join(tmpdir(), name) }).catch(() => {});
}

async function launch(executablePath: string): Promise<Browser> {
  const { chromium } = await import("playwright-core");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] }).catch((error) => {
    const complaint =
      messageOf(error)
        .match(/(?<=\[err\] ).+/g)
        ?.at(-1) ?? messageOf(error).split("\n")[0];
    throw new Refusal(`${executablePath} does not start in the sandbox (no snap does): ${complaint}`);
  });
}

function findBrowser(): string {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = BROWSERS.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  const path = process.env.CHROMIUM ?? found;
  if (!path) throw new Refusal("there is no Chromium on the worker's PATH; install it, or name it as CHROMIUM in env");
  return path;
}

function watchErrors(page: Page): string[] {
  const errors: string[] = [];
  const note = (text: string): void => {
    errors.push(text);
    console.log(`console: ${text}`);
  };
  page.on("pageerror", (error) => note(error.message));
  page.on("console", (message) => {
    // The browser asks for an icon by itself.
    if (message.type() === "error" && !message.location().url.endsWith("/favicon.ico")) note(message.text());
  });
  return errors;
}

async function take(page: Page, step: BrowserStep, url: string | undefined): Promise<void> {
  const name = commandOf({ steps: [step] });
  console.log(name);
  try {
    if (step.open) await open(page, addressOf(step.open, url));
    if (step.fill) await page.locator(step.fill).fill(expanded(step.with ?? ""));
    if (step.click) await page.locator(step.click).click();
    if (step.wait) await page.locator(step.wait).first().waitFor();
    if (step.see === undefined) return;
    const seen = page.locator(step.in ?? "html").getByText(asWords(step.see));
    await seen.filter({ visible: true }).first().waitFor();
  } catch (error) {
    if (error instanceof Refusal) throw error;
    console.log(messageOf(error));
    throw new Error(`"${name}" failed: ${messageOf(error).split("\n")[0]}`);
  }
}

/** Playwright would ignore case, and see "Paid" in "Unpaid". */
function asWords(text: string): RegExp {
  const escaped = text
    .trim()
    .replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&")
    .replace(/\s+/g, "\\s+");
  return new RegExp(`${/^\s*\w/.test(text) ? "\\b" : ""}${escaped}${/\w\s*$/.test(text) ? "\\b" : ""}`);
}

async function open(page: Page, address: URL): Promise<void> {
  const status = (await page.goto(address.href))?.status() ?? 200;
  if (status >= 400) throw new Error(`the status is ${status}`);
}
