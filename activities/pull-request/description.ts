import { readTask } from "../../infra/bus/blobs.ts";
import { isLockfile } from "../../infra/project/manifests.ts";
import { isVerified } from "../../schemas/check-rules.ts";
import { Lost } from "../../schemas/failure.ts";
import { findingLine } from "../../schemas/finding-rules.ts";
import { guardLine, guardOf } from "../../schemas/guard-rules.ts";
import { inert, posted, quoted, section } from "../../schemas/markdown.ts";
import { covers } from "../../schemas/plan-rules.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { componentsOf } from "../../schemas/run-view.ts";
import { isTestCode } from "../../schemas/source-paths.ts";
import { totalOf } from "../../schemas/spend.ts";
import { clip, listSome, oneLine, paragraphs, plural } from "../../schemas/text.ts";
import { spendLine } from "../../schemas/usage.ts";
import { writersOf } from "../../schemas/writers.ts";
import { scannerOf } from "../checks/examiner.ts";
import type { Step } from "../step.ts";

const [START, END] = ["<!-- waggle: description -->", "<!-- waggle: end -->"];
const QUOTE_CHARS = 3000;
const BODY_CHARS = 55_000;
const MOST_FINDINGS = 50;

const PROSE = /\.(md|mdx|rst|adoc)$/i;
const CONTRACT = /(^|\/)(schemas?|types?|migrations?|models?)(\/|\.)|\.(proto|graphql|sql|d\.ts|h)$/i;

/** A pull request's title and body, from the run as it is stored. */
export async function describe(step: Step): Promise<{ title: string; body: string }> {
  const { bus, run } = step;
  const state = await bus.runs.get(run.id);
  if (!state) throw new Lost(run.id);
  const results = await Promise.all(writersOf(state).map(({ ref }) => step.result(ref, "work")));
  const text = paragraphs(
    section("What", paragraphs(...results.map(({ summary }) => quote(summary)))),
    section("Why", await whyOf(step, state)),
    section("How it was verified", verificationOf(state)),
    section("Risk", riskOf(state)),
    section("Files, in the order to read them", filesOf(state)),
    section("Findings", findingsOf(state)),
    section(
      "Cost",
      `${spendLine(totalOf(await bus.spend.get(run.id)))}. Run \`${run.id}\`, pipeline \`${state.pipeline}\`.`,
    ),
  );
  const rest = text.length > BODY_CHARS && `That is cut short. The whole: \`waggle report ${run.id}\``;
  const body = paragraphs(START, linkOf(state), clip(await scannerOf(step).mask(text), BODY_CHARS), rest, END);
  return { title: oneLine(inert(await scannerOf(step).mask(state.title)), 200), body };
}

/** A body with its description replaced. One from which a person has removed it stays as it is. */
export function withDescription(body: string, description: string): string {
  const [start, end] = [body.indexOf(START), body.indexOf(END)];
  return start < 0 || end < start ? body : body.slice(0, start) + description + body.slice(end + END.length);
}

/** GitHub would close the issue at the merge, which is too early if there is a deployment to wait for. */
function linkOf({ issue, settings: { pr } }: RunState): string | null {
  if (issue?.tracker !== "github") return issue && `For ${issue.url}`;
  return `${pr?.follow.deployment ? "For" : "Closes"} ${issue.key.replace(`${pr?.repo}#`, "#")}`;
}

async function whyOf(step: Step, { id, papers }: RunState): Promise<string> {
  const cause = papers.diagnosis && (await step.result(papers.diagnosis, "diagnosis")).rootCause;
  // Quoting changes a secret, which would then not be found.
  const masked = await scannerOf(step).mask(await readTask(step.bus.blobs, id));
  const task = masked.replace(/\n\n\(That is \S+, as its tracker has it.*/, "");
  return paragraphs(quote(task), cause && `Root cause: ${posted(clip(cause, QUOTE_CHARS))}`);
}

function verificationOf({ checks, head }: RunState): string {
  const verdict = isVerified(checks, head) ? "The checks passed" : "**NOT VERIFIED.** These checks ran";
  const lines = checks.map(
    ({ name, status, detail }) => `- ${posted(`${name}: ${status}${detail ? ` (${detail})` : ""}`)}`,
  );
  return paragraphs(`${verdict} on a clean checkout of ${checks[0]?.commit ?? head}.`, lines.join("\n"));
}

function riskOf(state: RunState): string {
  const { tier = "unknown", paths = [] } = state.survey?.risk ?? {};
  const guard = guardOf(state);
  return paragraphs(
    `**${tier}**${paths.length ? `: it touches ${posted(listSome(paths, 5))}` : ""}.`,
    guard && `The guard says **${guard.verdict}**.`,
    guard?.lines.map((line) => `- ${posted(oneLine(guardLine(line), 600))}`).join("\n"),
  );
}

/** Contracts come first, then code in the order in which it was built, then tests, documentation and lockfiles. */
function filesOf(state: RunState): string {
  const { files = [], fileCount = 0 } = state.work ?? {};
  const parts = componentsOf(state);
  const kindOf = (path: string): number =>
    isLockfile(path) ? 4 : PROSE.test(path) ? 3 : isTestCode(path) ? 2 : CONTRACT.test(path) ? 0 : 1;
  const partOf = (path: string): number =>
    [...parts, undefined].findIndex((part) => !part || part.files.some((file) => covers(file, path)));
  const lines = files
    .toSorted((a, b) => kindOf(a.path) - kindOf(b.path) || partOf(a.path) - partOf(b.path))
    .map(({ path, added, removed }, index) => `${index + 1}. ${posted(oneLine(path, 300))} (+${added} -${removed})`);
  return paragraphs(
    lines.join("\n"),
    fileCount > files.length && `And ${plural(fileCount - files.length, "more file")}.`,
  );
}

function findingsOf({ findings }: RunState): string {
  const lines = findings.slice(0, MOST_FINDINGS).map((finding) => {
    const { status, claim, note = claim?.note } = finding;
    return `- **${status}** ${posted(findingLine(finding) + (note ? `: ${oneLine(note, 300)}` : ""))}`;
  });
  const more = findings.length - lines.length;
  return paragraphs(lines.join("\n") || "None.", more > 0 && `And ${more} more.`);
}

function quote(text: string): string {
  return quoted(inert(clip(text, QUOTE_CHARS)));
}
