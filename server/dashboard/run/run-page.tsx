import type { VNode } from "preact";
import type { RunDetail } from "../../../schemas/views/detail.ts";
import { AgentsTab } from "../agents/agents-tab.tsx";
import { ChecksTab } from "../checks/checks-tab.tsx";
import { EvidenceTab } from "../checks/evidence-tab.tsx";
import { useQuery } from "../data/use-query.ts";
import { Changes } from "../diff/changes.tsx";
import { QuestionCard } from "../questions/question-card.tsx";
import { runHref } from "../shell/route.ts";
import { PageHead } from "../ui/layout.tsx";
import { Nav } from "../ui/nav.tsx";
import { Loaded } from "../ui/states.tsx";
import { Events } from "./events.tsx";
import { Overview } from "./overview.tsx";
import { Report } from "./report.tsx";
import { RunHead } from "./run-head.tsx";
import { Verdict } from "./verdict.tsx";

interface Tab {
  name: string;
  title: string;
  tally?(detail: RunDetail): number;
  draw(detail: RunDetail, item?: string): VNode;
}

const OVERVIEW: Tab = { name: "overview", title: "Overview", draw: (detail) => <Overview detail={detail} /> };

const TABS: Tab[] = [
  OVERVIEW,
  {
    ...{ name: "agents", title: "Agents", tally: ({ run }) => run.agents.length },
    draw: ({ run }, agent) => <AgentsTab run={run} chosen={agent} />,
  },
  {
    ...{ name: "changes", title: "Changes" },
    draw: ({ run, findings }) => <Changes run={run.id} head={run.head} findings={findings} />,
  },
  {
    ...{ name: "checks", title: "Checks", tally: ({ run }) => run.checks.length },
    draw: (detail) => <ChecksTab detail={detail} />,
  },
  { name: "evidence", title: "Evidence", draw: ({ run }) => <EvidenceTab run={run} /> },
  { name: "events", title: "Events", draw: ({ run }) => <Events run={run.id} /> },
  { name: "report", title: "Report", draw: ({ run }) => <Report run={run.id} /> },
];

/** `id` may be a prefix, and `item` is what is chosen within the tab. */
export function RunPage({ id, tab, item }: { id: string; tab?: string; item?: string }): VNode {
  const query = useQuery("getRunDetail", { run: id }, { when: ({ run }) => run.startsWith(id) });
  const shown = TABS.find(({ name }) => name === tab) ?? OVERVIEW;
  return (
    <>
      {!query.data && <PageHead title={id} />}
      <Loaded query={query}>
        {(detail) => {
          const { run } = detail;
          return (
            <>
              <RunHead detail={detail} />
              {run.question ? (
                <QuestionCard key={run.question.id} run={run} question={run.question} />
              ) : (
                <Verdict detail={detail} />
              )}
              <Nav class="tabs" label="Parts of the run" current={shown.name}>
                {TABS.map(({ name, title, tally }) => (
                  <a key={name} href={runHref(id, name)} aria-current={name === shown.name ? "page" : undefined}>
                    {title}
                    {Boolean(tally?.(detail)) && <span class="tally">{tally?.(detail)}</span>}
                  </a>
                ))}
              </Nav>
              {shown.draw(detail, item)}
            </>
          );
        }}
      </Loaded>
    </>
  );
}
