import type { VNode } from "preact";
import { plural } from "../../../schemas/text.ts";
import type { FleetView, PoolView } from "../../../schemas/views/fleet.ts";
import type { WorkerReport } from "../../../schemas/worker.ts";
import { useQuery } from "../data/use-query.ts";
import { runHref } from "../shell/route.ts";
import { Badge } from "../ui/badge.tsx";
import { bytes, count, duration, sum, usd } from "../ui/format.ts";
import { Bar, Card, PageHead, Stat } from "../ui/layout.tsx";
import { markOf } from "../ui/marks.ts";
import { Empty, Loaded, Note } from "../ui/states.tsx";
import { type Column, Table } from "../ui/table.tsx";
import { Text } from "../ui/text.tsx";
import { Ago } from "../ui/time.tsx";

const POOLS: Column<PoolView>[] = [
  { title: "Pool", cell: ({ name }) => <strong>{name}</strong> },
  { title: "Kept by this machine", kind: "wide", cell: ({ scale }) => scaleOf(scale) },
  { title: "Workers", kind: "figure", cell: ({ workers }) => count(workers) },
  { title: "Agents waiting", kind: "figure", cell: ({ waiting }) => count(waiting.agents) },
  { title: "Builds waiting", kind: "figure", cell: ({ waiting }) => count(waiting.builds) },
  { title: "Chores waiting", kind: "figure", cell: ({ waiting }) => count(waiting.chores) },
  {
    title: "Longest wait",
    kind: "figure",
    cell: ({ backlog, backlogAgeMs }) => (backlog ? duration(backlogAgeMs) : "none"),
  },
];

const WORKERS: Column<WorkerReport>[] = [
  { title: "Status", cell: ({ status }) => <Badge {...markOf(status)} /> },
  { title: "Worker", kind: "wide", cell: ({ id }) => <code>{id}</code> },
  { title: "Pool", cell: ({ pool }) => pool },
  { title: "Agent slots", cell: ({ slots }) => <Slots slots={slots?.agents} /> },
  { title: "Build slots", cell: ({ slots }) => <Slots slots={slots?.builds} /> },
  { title: "Version", cell: ({ version }) => version },
  { title: "Started", kind: "figure", cell: ({ startedAt }) => <Ago time={startedAt} /> },
];

const AGENTS: Column<{ run: string; agent: string; worker: string }>[] = [
  {
    title: "Agent",
    cell: ({ run, agent }) => (
      <a href={runHref(run, "agents", agent)}>
        <Text>{agent}</Text>
      </a>
    ),
  },
  { title: "Run", kind: "wide", cell: ({ run }) => <a href={runHref(run)}>{run}</a> },
  { title: "Worker", cell: ({ worker }) => <code>{worker}</code> },
];

export function FleetPage(): VNode {
  // Workers come and go with no event.
  const query = useQuery("getFleet", {}, { when: ({ type }) => type === "agent", pollMs: 5000 });
  return (
    <>
      <PageHead title="Fleet" />
      <Loaded query={query}>{(fleet) => <Fleet {...fleet} />}</Loaded>
    </>
  );
}

function Fleet({ pools, workers, spend, storage }: FleetView): VNode {
  const agents = workers.flatMap(({ id, agents }) => agents.map((agent) => ({ ...agent, worker: id })));
  const budget = spend.dailyBudget === null ? "" : `, of ${usd(spend.dailyBudget)}`;
  return (
    <>
      {pools.map(
        ({ name, backlog, workers }) =>
          backlog > 0 &&
          workers === 0 && (
            <Note key={name}>
              The pool "{name}" has no worker, so its runs wait. Start one: <code>waggle worker --pool {name}</code>
            </Note>
          ),
      )}
      <dl class="card stats">
        <Stat title="Workers" aside={`${count(workers.filter(({ status }) => status === "ready").length)} ready`}>
          {count(workers.length)}
        </Stat>
        <Stat title="Agents at work" aside={`${plural(sum(pools.map(({ backlog }) => backlog)), "step")} waiting`}>
          {count(agents.length)}
        </Stat>
        <Stat title="Spent today (UTC)" aside={`on calls with a known price${budget}`}>
          {spend.todayUsd ? usd(spend.todayUsd) : "none known"}
        </Stat>
        <Stat title="Stored in NATS" aside={plural(storage.replicas, "replica")}>
          {bytes(storage.bytes)}
        </Stat>
      </dl>
      <Card title="Pools" flush>
        <Table label="Table of pools" rows={pools} columns={POOLS} />
      </Card>
      <Card title="Workers" flush>
        {workers.length ? (
          <Table label="Table of workers" rows={workers} columns={WORKERS} />
        ) : (
          <Empty icon="fleet" title="There is no worker">
            On this machine one starts with the next run. Elsewhere: <code>waggle worker</code>
          </Empty>
        )}
      </Card>
      {agents.length > 0 && (
        <Card title="Agents at work" flush>
          <Table label="Table of agents" rows={agents} columns={AGENTS} />
        </Card>
      )}
    </>
  );
}

function Slots({ slots }: { slots?: { size: number; used: number } }): VNode {
  return (
    <span class="barred">
      <span>{slots ? `${slots.used} of ${slots.size}` : "unknown"}</span>
      {slots && <Bar share={slots.used / slots.size} />}
    </span>
  );
}

function scaleOf(scale: PoolView["scale"]): string {
  if (!scale) return "none";
  return plural(scale.count, "worker") + (scale.auto ? `, from ${scale.auto.min} to ${scale.auto.max} by demand` : "");
}
