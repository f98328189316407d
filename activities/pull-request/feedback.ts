import type { Finding } from "../../schemas/finding.ts";
import type { Followed, Sight } from "../../schemas/following.ts";
import { inert } from "../../schemas/markdown.ts";
import type { CiResult, Remark } from "../../schemas/pull-request.ts";
import type { Objection } from "../../schemas/results/review.ts";
import { clipMiddle, oneLine, paragraphs, plainText } from "../../schemas/text.ts";
import { scannerOf } from "../checks/examiner.ts";
import { excerpt } from "../checks/output/excerpt.ts";
import type { Step } from "../step.ts";
import { forgeOf } from "./forge.ts";

const LOG_CHARS = 12_000;
const REMARK_CHARS = 12_000;
const EARLIER_CHARS = 4000;
const TITLE_CHARS = 160;
/** Bots obey a line such as "/merge" from anyone with write access, which the token has. */
const COMMAND = /^[ \t]*(?=\/\w)/gm;

/** A finding to be, with the remark that it is the answer to unless it is CI's. */
export interface Complaint extends Pick<Finding, "title" | "severity" | "kind" | "file" | "line" | "sources"> {
  remark?: Pick<Remark, "id" | "url" | "thread" | "isBot">;
}

type Worded = Objection & Pick<Complaint, "remark"> & { author: string };

/** Stores the logs of these failures and the words of these remarks, where a fixer's briefing finds them. */
export async function readFeedback(
  step: Step,
  number: number,
  failures: CiResult[],
  ids: string[],
): Promise<Complaint[]> {
  const { forge, repo } = await forgeOf(step);
  const { remarks } = ids.length ? await forge.feedback(repo, number) : { remarks: [] };
  const findings: Worded[] = [];
  for (const failure of failures)
    findings.push(await ofFailure(step, failure, await forge.logOf(repo, step.run.head, failure)));
  for (const remark of remarks.filter(({ id }) => ids.includes(id)))
    findings.push(await ofRemark(step, remark, remarks));
  const ref = await step.bus.blobs.putJson(step.run.id, { findings });
  return findings.map(({ detail, author, ...said }, index) => ({ ...said, sources: [{ agent: author, ref, index }] }));
}

/** Returns the id of the answer. */
export async function answerRemark(
  step: Step,
  number: number,
  to: Followed["owed"][number],
  finding: Finding,
): Promise<string> {
  const { forge, repo } = await forgeOf(step);
  const text = paragraphs(
    to.thread === undefined && `On ${to.url}:`,
    finding.claim?.outcome === "fixed" && `Fixed in ${step.run.head}.`,
    inert(await scannerOf(step).mask(finding.claim?.note ?? "")).replace(COMMAND, "$&\u2060"),
  );
  return forge.reply(repo, number, to, `answer/${to.remark.replace(/[^\w-]/g, "-")}`, text || "Nothing was changed.");
}

/** Asks the review bots, and those who have asked for changes, to look at the head. */
export async function askForReviews(
  step: Step,
  number: number,
  { bots, objectors }: Pick<Sight, "bots" | "objectors">,
): Promise<void> {
  const { forge, repo, follow } = await forgeOf(step);
  for (const login of [...bots, ...objectors]) {
    const command = follow.bots?.find((bot) => bot.login === login)?.command;
    if (command) await forge.reply(repo, number, {}, `review/${login.replace(/\W/g, "-")}/${step.run.head}`, command);
    else await forge.requestReview(repo, number, login);
  }
}

export async function resolveThreads(step: Step, number: number, ours: string[]): Promise<number> {
  const { forge, repo } = await forgeOf(step);
  return forge.resolveBotThreads(repo, number, ours);
}

async function ofFailure(step: Step, { name }: CiResult, log: string): Promise<Worded> {
  const text = excerpt(await scannerOf(step).mask(plainText(log)), LOG_CHARS).trim();
  const detail = text || "It gave no log. Run what the job runs, to see why it fails.";
  return { author: "CI", title: `CI failed: ${oneLine(name, TITLE_CHARS)}`, detail, severity: "high", kind: "code" };
}

/** A reply in a thread makes sense only after what came before it. */
async function ofRemark(step: Step, remark: Remark, all: Remark[]): Promise<Worded> {
  const { id, url, thread, isBot, author, file, line } = remark;
  const earlier = all.slice(0, all.indexOf(remark)).filter((other) => thread !== undefined && other.thread === thread);
  const before = await scannerOf(step).mask(earlier.map((other) => `${other.author}: ${other.body}`).join("\n"));
  const body = await scannerOf(step).mask(remark.body);
  const detail = paragraphs(
    clipMiddle(body, REMARK_CHARS),
    before && `Earlier in that thread:\n${clipMiddle(before, EARLIER_CHARS)}`,
  );
  const title = oneLine(body, TITLE_CHARS);
  return { author, title, detail, severity: "medium", kind: "code", file, line, remark: { id, url, thread, isBot } };
}
