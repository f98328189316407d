import type { VNode } from "preact";
import { renderToString } from "preact-render-to-string";
import type { WholeRun } from "../../../client/inspect/whole-run.ts";
import { capitalised } from "../../../schemas/text.ts";
import { ChecksTab } from "../checks/checks-tab.tsx";
import { EvidenceTab } from "../checks/evidence-tab.tsx";
import { Whole } from "../data/whole.ts";
import { Changes } from "../diff/changes.tsx";
import { leadsWithReport, Overview } from "../run/overview.tsx";
import { Report } from "../run/report.tsx";
import { RunHead } from "../run/run-head.tsx";
import { Verdict } from "../run/verdict.tsx";
import { runHref } from "../shell/route.ts";
import { utc } from "../ui/format.ts";
import { bounded } from "./bounded.ts";

/** The dashboard's styles, which the build puts in. */
declare const STYLES: string;

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'";

/** What `report --html` prints: one run as a page that needs nothing else. */
export function renderReport(whole: WholeRun): string {
  const body = (
    <Whole.Provider value={bounded(whole)}>
      <Page {...whole} />
    </Whole.Provider>
  );
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="content-security-policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
${renderToString(<title>{whole.detail.run.id} · Waggle</title>)}
<style>${STYLES}</style>
</head>
<body>${renderToString(body)}</body>
</html>`;
}

function Page({ at, detail }: WholeRun): VNode {
  const { run, findings } = detail;
  const sections = Object.entries({
    overview: <Overview detail={detail} />,
    changes: <Changes run={run.id} head={run.head} findings={findings} />,
    checks: <ChecksTab detail={detail} />,
    evidence: <EvidenceTab run={run} />,
    ...(!leadsWithReport(run) && { report: <Report run={run.id} /> }),
  });
  // A section's id is the address of its tab, so the links between tabs lead there.
  return (
    <main class="page document">
      <RunHead detail={detail} />
      <Verdict detail={detail} />
      <nav class="tabs" aria-label="Contents">
        {sections.map(([name]) => (
          <a key={name} href={runHref(run.id, name)}>
            {capitalised(name)}
          </a>
        ))}
      </nav>
      {sections.map(([name, content]) => (
        <section key={name} id={runHref(run.id, name).slice(1)} class="stack">
          <h2>{capitalised(name)}</h2>
          {content}
        </section>
      ))}
      <small>
        Made by Waggle at {utc(at)}. Transcripts and events are left out: <code>waggle export {run.id}</code> has them.
      </small>
    </main>
  );
}
