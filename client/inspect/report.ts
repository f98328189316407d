import { evidenceOf, readTask } from "../../infra/bus/blobs.ts";
import type { CheckResult } from "../../schemas/check-result.ts";
import { hasFailed } from "../../schemas/check-rules.ts";
import type { Environment } from "../../schemas/environment.ts";
import { guardOf, guardText } from "../../schemas/guard-rules.ts";
import { escaped, fenced, section } from "../../schemas/markdown.ts";
import { table } from "../../schemas/markup.ts";
import { NOT_REACHED } from "../../schemas/pipeline-rules.ts";
import { commandOf } from "../../schemas/probe-rules.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { clipMiddle, listSome, paragraphs } from "../../schemas/text.ts";
import { spendLine } from "../../schemas/usage.ts";
import { changeLines, errandWording, nextSteps, verdictLine } from "../../schemas/wording.ts";
import { rollUp } from "../batch/roll-up.ts";
import type { Client } from "../client.ts";
import { productOf } from "../products.ts";
import { accountsOf, decisionsOf, findingsOf } from "./report-team.ts";
import { maskFor } from "./transcript.ts";

const OUTPUT_CHARS = 6000;

const SOURCES: Record<Environment["source"], string> = {
  configured: "These are configured in `waggle.yaml`, with detection for any part that it leaves out.",
  detected: "These were detected. `waggle init` writes them to `waggle.yaml`.",
  agent: "Detection did not work, and the `environment` agent found these. `waggle init` writes them to `waggle.yaml`.",
};

/** The run as Markdown. Whatever a person, a model or a command wrote is fenced or escaped. */
export async function reportOf(client: Client, state: RunState): Promise<string> {
  const { usage } = await client.snapshot(state);
  const { id, base, head, reason, question, work, delivered } = state;
  const guard = guardOf(state);
  const product = await productOf(state)?.text(client, state);
  const notices = new Set<string>();
  for await (const event of client.bus.events.scan({ run: id, types: ["notice", "pipeline"] }))
    if (event.type === "notice" || event.type === "pipeline") notices.add(event.text);
  const report = paragraphs(
    `# ${escaped(state.title)}`,
    `**${verdictLine(state)}**`,
    product && paragraphs(product, "## The run"),
    [
      `- Run: \`${id}\`, pipeline \`${state.pipeline}\``,
      `- Base: \`${base}\``,
      ...(head === base ? [] : [`- Head: \`${head}\`${delivered ? ` on \`${delivered.branch}\`` : ""}`]),
      ...(state.issue ? [`- Issue: ${escaped(state.issue.url)}`] : []),
      ...(state.pullRequest ? [`- Pull request: ${escaped(state.pullRequest.url)} (${state.pullRequest.state})`] : []),
      `- Stages: ${state.stages.map(({ name, status }) => `${name} ${status}`).join(", ")}`,
      ...state.stages.flatMap(({ name, reason }) =>
        reason && reason !== NOT_REACHED ? `- Skipped ${name}: ${escaped(reason)}` : [],
      ),
      ...(state.survey?.risk ? [`- Risk tier: ${state.survey.risk.tier}`] : []),
      ...state.statements.map(
        ({ kind, commit, digest }) => `- Signed: ${kind} statement \`${digest}\` on ${commit.slice(0, 7)}`,
      ),
      `- Spend: ${spendLine(usage)}`,
      ...[...notices].map((text) => `- ${escaped(text)}`),
    ].join("\n"),
    section("Why it stopped", reason && state.status !== "paused" && !question && fenced(reason.message)),
    section("Open question", question && fenced(question.text)),
    section("Task", fenced(clipMiddle(await readTask(client.bus.blobs, id), OUTPUT_CHARS))),
    await rollUp(client, state),
    await decisionsOf(client, state),
    section("What the agents say they did", await accountsOf(client, state)),
    section("What changed", work && fenced(changeLines(work).join("\n"))),
    work?.leftOut.length ? `Left out, because the checks write them: ${escaped(listSome(work.leftOut, 10))}.` : "",
    ...Object.entries(errandWording(state)?.rows(state) ?? {}).map(([label, lines]) =>
      section(label, lines.length > 0 && fenced(lines.join("\n"))),
    ),
    section("Checks", (state.checks.length > 0 || state.baseline || !product) && (await checksOf(client, state))),
    section("The guard", guard && fenced(guardText(guard))),
    section("Findings", await findingsOf(client, state)),
    section("Set-up and check commands", environmentOf(state.environment)),
    section("Next", fenced(nextSteps(state).join("\n"))),
  );
  return `${await maskFor(state)(report)}\n`;
}

async function checksOf({ bus }: Client, { checks, baseline, head }: RunState): Promise<string> {
  const onBase = (name: string): string => baseline?.checks.find((check) => check.name === name)?.status ?? "";
  const row = ({ name, status, required, commit, detail }: CheckResult): string[] => [
    name + (required ? "" : " (optional)"),
    status + (commit === head ? "" : ` on ${commit.slice(0, 7)}`),
    onBase(name),
    detail,
  ];
  const shown = (checks.length ? checks : (baseline?.checks ?? [])).filter(
    (check) => hasFailed(check) || check.status === "tolerated" || check.builtIn,
  );
  const outputs = shown.map(async (check) => {
    const output = (await evidenceOf(bus.blobs, check)).output.trim();
    return (
      output &&
      `### ${escaped(check.name)}${checks.length ? "" : " on the base"}\n\n${fenced(clipMiddle(output, OUTPUT_CHARS))}`
    );
  });
  const results = table(["Check", "Result", "On the base", "Detail"], checks.map(row), escaped);
  return paragraphs(results || "None has run on the change.", ...(await Promise.all(outputs)));
}

function environmentOf(environment: Environment | null): string | undefined {
  const commands = [
    environment?.setup && `setup: ${environment.setup}`,
    ...(environment?.checks ?? []).map((check) => `${check.name}: ${commandOf(check)}`),
  ];
  const text = commands.filter(Boolean).join("\n");
  return environment && text ? paragraphs(SOURCES[environment.source], fenced(text)) : undefined;
}
