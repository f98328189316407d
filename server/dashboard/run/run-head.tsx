import type { VNode } from "preact";
import type { RunDetail } from "../../../schemas/views/detail.ts";
import { useCanChange } from "../data/access.ts";
import { useWhole } from "../data/whole.ts";
import { standingOf } from "../runs/standing.ts";
import { href, runHref } from "../shell/route.ts";
import { Badge } from "../ui/badge.tsx";
import { folderName, usd } from "../ui/format.ts";
import { Link } from "../ui/link.tsx";
import { Text, WebLink } from "../ui/text.tsx";
import { Ago, Elapsed } from "../ui/time.tsx";
import { Controls } from "./controls.tsx";

export function RunHead({ detail }: { detail: RunDetail }): VNode {
  const { run } = detail;
  const { id, parent, issue, pullRequest: pull } = run;
  const isLive = !useWhole();
  return (
    <header class="run-head">
      <p class="crumbs">
        {isLive && <a href="#/runs">Runs</a>}
        {parent && <Link href={runHref(parent)}>{parent}</Link>}
        <span>{id}</span>
      </p>
      <h1>
        <Text prose>{run.title}</Text>
      </h1>
      <div class="run-facts">
        <Badge {...standingOf(run)} />
        <span title={isLive ? run.repository : undefined}>
          <Text>{folderName(run.repository)}</Text>
        </span>
        <span>{run.pipeline}</span>
        <span>
          started <Ago time={run.createdAt} />
        </span>
        {(run.endedAt || run.status === "running") && (
          <span>
            {run.endedAt ? "took" : "open for"} <Elapsed from={run.createdAt} to={run.endedAt} />
          </span>
        )}
        <span>cost {usd(run.usage.usd)}</span>
        {issue && <WebLink url={issue.url}>Issue {issue.key}</WebLink>}
        {pull && <WebLink url={pull.url}>{`Pull request ${pull.number} (${pull.state})`}</WebLink>}
        {isLive && <a href={href(["channels", id])}>Channel</a>}
      </div>
      {useCanChange() && <Controls detail={detail} />}
    </header>
  );
}
