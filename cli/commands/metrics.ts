import { readMetrics } from "../../infra/bus/metrics.ts";
import { formatShare, formatSpan } from "../../schemas/figures.ts";
import { oneLine, paragraphs, plural } from "../../schemas/text.ts";
import { formatUsd } from "../../schemas/usage.ts";
import type { Dora, Group, Metrics, NamedGroup } from "../../schemas/views/metrics.ts";
import { print, printJson, table } from "../output/print.ts";
import { type JsonOption, withClient } from "../with-client.ts";

export function metrics({ days, json }: JsonOption & { days: number }): Promise<void> {
  return withClient(async (client) => {
    const found = await readMetrics(client.bus, { days });
    if (json) return printJson(found);
    const { byPipeline, byRole, byModel, dora } = found;
    const groups = [groupTable("PIPELINE", byPipeline), groupTable("ROLE", byRole), groupTable("MODEL", byModel)];
    print(paragraphs(summary(found), ...groups, doraTable(dora)));
  });
}

function summary({ days, total, rounds }: Metrics): string {
  const { done, failed, cancelled, open } = total.runs;
  const perRun = ({ total, perRun }: Metrics["rounds"]["repair"]): string =>
    perRun === null ? "unknown" : `${total}, or ${rounded(perRun)} a run`;
  return table([
    [`Last ${plural(days, "day")}`, `${done} done, ${failed} failed, ${cancelled} cancelled, ${open} open`],
    ["Success rate", formatShare(total.successRate)],
    ["Cost", `${costOf(total)}, ${plural(total.usage.calls, "model call")}`],
    ["Cache hit rate", formatShare(total.cacheHitRate)],
    ["Repair rounds", perRun(rounds.repair)],
    ["Review rounds", perRun(rounds.review)],
  ]).join("\n");
}

function groupTable(heading: string, groups: NamedGroup[]): string {
  const rows = groups.map((group) => [
    oneLine(group.name, 60),
    String(group.runs.done + group.runs.failed),
    formatShare(group.successRate),
    costOf(group),
    formatShare(group.cacheHitRate),
    formatSpan(group.agentMs),
    formatSpan(group.medianRunMs),
  ]);
  const head = [heading, "RUNS", "SUCCESS", "COST", "CACHED", "AGENT TIME", "MEDIAN RUN"];
  return rows.length ? table([head, ...rows]).join("\n") : "";
}

function doraTable({ deployments, leadTime, changeFailureRate: changes, timeToRestore: restore }: Dora): string {
  const resultless = deployments.unknown ? `, and ${deployments.unknown} with no result` : "";
  const unrestored = restore.unrestored ? ` so far, with ${restore.unrestored} not restored` : "";
  const rows = [
    ["Deployments", `${deployments.count}, or ${rounded(deployments.perDay)} a day${resultless}`, deployments.grade],
    ["Lead time", formatSpan(leadTime.medianMs), leadTime.grade],
    ["Change failure rate", formatShare(changes.rate), changes.grade],
    ["Time to restore", `${formatSpan(restore.medianMs)}${unrestored}`, restore.grade],
  ];
  return table([["DORA", "VALUE", "GRADE"], ...rows.map((row) => row.map((cell) => cell ?? "none"))]).join("\n");
}

function costOf({ usd, usage }: Group): string {
  if (usd !== null) return formatUsd(usd);
  return usage.knownUsd ? `unknown (over ${formatUsd(usage.knownUsd)})` : "unknown";
}

function rounded(value: number): number {
  return Number(value.toFixed(2));
}
