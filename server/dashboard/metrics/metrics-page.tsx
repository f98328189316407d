import type { VNode } from "preact";
import { plural } from "../../../schemas/text.ts";
import type { Dora, Grade, Metrics } from "../../../schemas/views/metrics.ts";
import { isOfStatus, useQuery } from "../data/use-query.ts";
import { href } from "../shell/route.ts";
import { count, duration, NONE, percent, usd } from "../ui/format.ts";
import { Card, PageHead, Stat } from "../ui/layout.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { ByDay } from "./by-day.tsx";
import { Groups, runsOf } from "./groups.tsx";

const PERIODS = [7, 30, 90];

export function MetricsPage({ query }: { query: URLSearchParams }): VNode {
  const days = PERIODS.find((each) => String(each) === query.get("days")) ?? 7;
  const metrics = useQuery("getMetrics", { days }, { when: isOfStatus, pollMs: 120_000 });
  const periods = (
    <nav class="switch" aria-label="Period">
      {PERIODS.map((each) => (
        <a key={each} href={href(["metrics"], { days: String(each) })} aria-current={each === days || undefined}>
          {each} days
        </a>
      ))}
    </nav>
  );
  return (
    <>
      <PageHead title="Metrics" aside={periods} />
      <Loaded query={metrics}>{(data) => <Figures metrics={data} />}</Loaded>
    </>
  );
}

function Figures({ metrics }: { metrics: Metrics }): VNode {
  const { total, rounds, days, dora } = metrics;
  const { done, failed, cancelled, open } = total.runs;
  if (runsOf(total) + total.usage.calls + dora.changeFailureRate.count === 0)
    return (
      <div class="card">
        <Empty icon="chart" title={`There was no run in the last ${days} days`} />
      </div>
    );
  const perRun = (value: number | null): string => value?.toFixed(1) ?? NONE;
  const known = total.usage.knownUsd;
  return (
    <>
      <dl class="card stats">
        <Stat title="Runs" aside={`${count(open)} open, ${count(cancelled)} cancelled`}>
          {count(runsOf(total))}
        </Stat>
        <Stat title="Done, verified or not" aside={`${count(done)} done, ${count(failed)} failed`}>
          {percent(total.successRate)}
        </Stat>
        <Stat
          title="Cost"
          aside={total.usd === null && known > 0 ? `at least ${usd(known)}` : `${count(total.usage.calls)} model calls`}
        >
          {usd(total.usd)}
        </Stat>
        <Stat title="Median run" aside="without waits for people">
          {duration(total.medianRunMs)}
        </Stat>
        <Stat title="Cache hits" aside="of input tokens">
          {percent(total.cacheHitRate)}
        </Stat>
        <Stat title="Repairs a run" aside={`review rounds: ${perRun(rounds.review.perRun)}`}>
          {perRun(rounds.repair.perRun)}
        </Stat>
      </dl>
      <ByDay metrics={metrics} />
      <Groups title="Pipeline" groups={metrics.byPipeline} />
      <Groups title="Role" groups={metrics.byRole} />
      <Groups title="Model" groups={metrics.byModel} />
      <Delivery dora={dora} />
    </>
  );
}

function Delivery({ dora: { deployments, leadTime, changeFailureRate, timeToRestore } }: { dora: Dora }): VNode {
  const graded = (grade: Grade, words: string): string => (grade ? `${grade} · ${words}` : words);
  const unknown = deployments.unknown ? `, ${deployments.unknown} with no result` : "";
  return (
    <Card title="Delivery (DORA)" flush>
      <dl class="stats">
        <Stat title="Deployments a day" aside={graded(deployments.grade, `${deployments.count} succeeded${unknown}`)}>
          {Number(deployments.perDay.toFixed(2))}
        </Stat>
        <Stat title="Lead time" aside={graded(leadTime.grade, `median of ${plural(leadTime.count, "change")}`)}>
          {duration(leadTime.medianMs)}
        </Stat>
        <Stat
          title="Change failure rate"
          aside={graded(changeFailureRate.grade, `${changeFailureRate.failed} of ${changeFailureRate.count}`)}
        >
          {percent(changeFailureRate.rate)}
        </Stat>
        <Stat
          title="Time to restore"
          aside={graded(timeToRestore.grade, `${timeToRestore.unrestored} of ${timeToRestore.count} not restored`)}
        >
          {duration(timeToRestore.medianMs)}
        </Stat>
      </dl>
    </Card>
  );
}
