import { changeOf } from "../../schemas/batch/rules.ts";
import type { Batch, TaskState } from "../../schemas/batch/state.ts";
import type { Task } from "../../schemas/batch/task.ts";
import { tallyLine, whyOf } from "../../schemas/batch/wording.ts";
import { isVerified } from "../../schemas/check-rules.ts";
import { findingLine } from "../../schemas/finding-rules.ts";
import { guardLine, guardOf } from "../../schemas/guard-rules.ts";
import { escaped, section } from "../../schemas/markdown.ts";
import { table } from "../../schemas/markup.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { oneLine, paragraphs, plural, titleOf } from "../../schemas/text.ts";
import type { Client } from "../client.ts";

const WHY_CHARS = 600;
const MOST_CONCERNS = 200;

interface Entry extends TaskState {
  title: string;
  run: RunState | undefined;
}

/** The report's sections on a batch: what has shipped, what has not, and what to watch. */
export async function rollUp({ bus }: Client, state: RunState): Promise<string> {
  const { batch } = state;
  if (!batch) return "";
  const texts = (await bus.blobs.getJson(batch.list)) as Task[];
  const entries: Entry[] = [];
  for (const [index, task] of batch.tasks.entries()) {
    const [id] = task.runs.slice(-1);
    entries.push({ ...task, title: titleOf(texts[index]?.task ?? ""), run: id ? await bus.runs.get(id) : undefined });
  }
  const [shipped, rest] = [true, false].map((is) => entries.filter(({ status }) => (status === "merged") === is)) as [
    Entry[],
    Entry[],
  ];
  const concerns = shipped.flatMap((entry) =>
    concernsOf(state, entry).map((text) => `- ${escaped(`${entry.id}: ${text}`)}`),
  );
  const more =
    concerns.length > MOST_CONCERNS &&
    `And ${concerns.length - MOST_CONCERNS} more, in the reports of the tasks' runs.`;
  return paragraphs(
    section("Tasks", `${tallyLine(batch)}.`),
    section("What shipped", table(["Task", "Change", "Run"], shipped.map(shippedRow))),
    section(
      "What did not",
      table(
        ["Task", "Status", "Why", "Its work"],
        rest.map((entry) => restRow(batch, entry)),
      ),
    ),
    section("What to watch", paragraphs(concerns.slice(0, MOST_CONCERNS).join("\n"), more)),
  );
}

function shippedRow({ id, title, run, runs }: Entry): string[] {
  const sum = (side: "added" | "removed"): number =>
    run?.work?.files.reduce((total, file) => total + file[side], 0) ?? 0;
  const change = run?.work ? `${plural(run.work.fileCount, "file")}, +${sum("added")} -${sum("removed")}` : "";
  return [`${id}: ${title}`, change, [runs.at(-1), run?.pullRequest?.url].filter(Boolean).join(", ")];
}

function restRow(batch: Batch, entry: Entry): string[] {
  const { id, title, status, run, runs } = entry;
  const why = (status === "failed" && run?.reason?.message) || whyOf(batch, entry) || "";
  return [
    `${id}: ${title}`,
    status,
    oneLine(why, WHY_CHARS),
    run?.pullRequest?.url ?? run?.delivered?.branch ?? runs.at(-1) ?? "",
  ];
}

function concernsOf({ agents }: RunState, { run, runs, source = "", isMended }: Entry): string[] {
  if (!run) return [];
  const fixer = Object.values(agents).findLast(({ agent }) => agent.endsWith(`-${run.id}`));
  const clash = fixer ? (fixer.brief.kind === "conflict" ? "conflicted" : "failed together") : "did not fit";
  const doubts = guardOf(run)?.lines.filter(({ status }) => status === "conditional") ?? [];
  const { tier } = run.survey?.risk ?? {};
  return [
    !isVerified(run.checks, run.head) && "its own run was not verified",
    runs.length > 1 && `it took ${runs.length} tries`,
    Boolean(isMended) && `it ${clash} with other tasks, and ${fixer?.agent ?? "a fixer"} mended that`,
    !changeOf(run).head.startsWith(source) &&
      "its run has changed since it was merged, and the batch has the earlier work",
    (tier === "high" || tier === "critical") && `its risk is ${tier}`,
    run.allowedRemovals.length > 0 && "a person allowed it to remove tests",
    ...doubts.map(guardLine),
    ...run.findings.filter(({ status }) => status === "deferred").map((finding) => `deferred ${findingLine(finding)}`),
  ].filter((text) => text !== false);
}
