import { readTask } from "../../infra/bus/blobs.ts";
import type { Brief } from "../../schemas/brief.ts";
import { type CheckResult, Evidence } from "../../schemas/check-result.ts";
import { hasFailed } from "../../schemas/check-rules.ts";
import type { Environment } from "../../schemas/environment.ts";
import type { Check } from "../../schemas/project-config.ts";
import { listSome, paragraphs } from "../../schemas/text.ts";
import { excerpt } from "../checks/output/excerpt.ts";
import type { Step } from "../step.ts";
import { describeRepository } from "./repository-notes.ts";

const EVIDENCE_CHARS = 12_000;

/** An agent's first message. What is the same for every task comes first, where a provider can cache it. */
export async function openingText(step: Step, brief: Brief): Promise<string> {
  const tree = await (await step.repository()).tree(step.run.base);
  return paragraphs(await describeRepository(tree, step.run.repository.dir), await briefText(step, brief));
}

export async function briefText(step: Step, brief: Brief): Promise<string> {
  const { environment } = step.run;
  switch (brief.kind) {
    case "task":
      return paragraphs(
        commandsOf(environment),
        brief.onBase.map(({ name, detail }) => `Before any change, ${name} fails: ${detail}`).join("\n"),
        `<task>\n${await readTask(step.bus.blobs, step.run.id)}\n</task>`,
      );
    case "no-change":
      return "You submitted without changing any file, so the task is not done. Make the change, or say why none is right.";
    case "repair":
      return paragraphs(
        "Your work did not pass the checks. They ran on a clean checkout of your files, without anything that git ignores.",
        await failures(step, brief.failed, environment),
        brief.leftOut.length > 0 &&
          `Left out, because running the checks wrote them: ${listSome(brief.leftOut, 10)}. To keep one, make it with a command of its own.`,
        brief.lastTry &&
          "This is your last try. Do not repeat what has not worked: question your assumptions, and take a different approach.",
        "Your files are as you left them, in a new sandbox. Mend the cause, then `submit` with a summary of the whole change.",
      );
    case "environment":
      return paragraphs(
        "These commands were tried, and were not accepted.",
        commandsOf(brief.tried),
        (await failures(step, brief.results.filter(hasFailed), brief.tried)) ||
          "Nothing failed, but the output does not show that any test ran. The runner has to print its usual summary.",
      );
  }
}

function commandsOf(environment: Environment | null): string {
  const { setup, checks = [] } = environment ?? {};
  const line = ({ name, run, required }: Check): string =>
    `- ${name}: \`${run}\`${required === false ? " (advisory: a failure is reported, and blocks nothing)" : ""}`;
  return [
    ...(setup ? [`Set-up, which Waggle runs for you: \`${setup}\``] : []),
    checks.length ? "Checks:" : "There are no checks, so try your change yourself.",
    ...checks.map(line),
  ].join("\n");
}

async function failures({ bus }: Step, failed: CheckResult[], environment: Environment | null): Promise<string> {
  const sections = failed.map(async ({ name, detail, evidence, asOnBase }) => {
    const command = environment?.checks.find((check) => check.name === name)?.run;
    const output = evidence ? Evidence.parse(await bus.blobs.getJson(evidence)).output : "";
    return [
      `## ${name}${command ? ` (${command})` : ""}: ${detail}`,
      asOnBase &&
        "It failed in the same way before your change. If that has nothing to do with the task, say so and leave it.",
      excerpt(output, Math.max(2000, EVIDENCE_CHARS / Math.max(2, failed.length))).trim(),
    ];
  });
  return paragraphs(...(await Promise.all(sections)).map((lines) => lines.filter(Boolean).join("\n")));
}
