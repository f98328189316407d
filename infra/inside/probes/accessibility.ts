import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import type { AxeResults } from "axe-core";
import type { Page } from "playwright-core";
import type { Violation } from "../../../schemas/page.ts";
import { oneLine } from "../../../schemas/text.ts";

const SCAN_MS = 20_000;
const MOST_VIOLATIONS = 15;
const TEXT_CHARS = 120;
const IMPACTS: Violation["impact"][] = ["critical", "serious", "moderate", "minor"];
/** The build puts it beside this program. */
const AXE = "axe.min.js";
/** With `preload`, axe would make requests of its own. */
const RUN = 'axe.run({ resultTypes: ["violations"], preload: false }).then(({ violations }) => violations)';

/** What axe finds on the page as it is now. It is evaluated, as a content security policy may bar a script tag. */
export async function scan(page: Page): Promise<Violation[]> {
  const source = readFileSync(join(dirname(process.argv[1] ?? ""), AXE), "utf8");
  const scanning = page.evaluate<AxeResults["violations"]>(`${source};\n${RUN}`);
  const found = await Promise.race([scanning, setTimeout(SCAN_MS)]);
  if (!found) throw new Error(`no end after ${SCAN_MS / 1000} seconds`);
  return found.map(({ id, impact, help, nodes }) => ({
    rule: id,
    impact: impact ?? "minor",
    help: oneLine(help, TEXT_CHARS),
    count: nodes.length,
    where: oneLine(String(nodes[0]?.target), TEXT_CHARS),
  }));
}

/** Each rule once, at its worst, with the gravest first. */
export function gravest(violations: Violation[]): Violation[] {
  return violations
    .toSorted((a, b) => IMPACTS.indexOf(a.impact) - IMPACTS.indexOf(b.impact) || b.count - a.count)
    .filter(({ rule }, index, all) => all.findIndex((each) => each.rule === rule) === index)
    .slice(0, MOST_VIOLATIONS);
}
