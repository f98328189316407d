import { createRequire } from "node:module";
import { reportOf } from "../../client/inspect/report.ts";
import { type WholeRun, wholeRun } from "../../client/inspect/whole-run.ts";
import { packagePath } from "../../infra/system/home.ts";
import { print, printJson } from "../output/print.ts";
import { type JsonOption, withRun } from "../with-client.ts";

export function report(prefix: string | undefined, { json, html }: JsonOption & { html?: boolean }): Promise<void> {
  return withRun(prefix, async (client, state) => {
    const text = html ? pageOf(await wholeRun(client, state)) : await reportOf(client, state);
    if (json) printJson({ id: state.id, report: text });
    else print(text.trimEnd());
  });
}

/** The page is drawn by the dashboard's own components, which are built apart, with their styles. */
function pageOf(run: WholeRun): string {
  return createRequire(import.meta.url)(packagePath("dist/report.js")).renderReport(run);
}
