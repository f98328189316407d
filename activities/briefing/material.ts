import { posix } from "node:path";
import { evidenceOf, findingDetail } from "../../infra/bus/blobs.ts";
import { changedPaths, MOST_PATHS } from "../../infra/git/changes.ts";
import { recall } from "../../infra/memory/recall.ts";
import { isLockfile } from "../../infra/project/manifests.ts";
import type { CheckResult } from "../../schemas/check-result.ts";
import type { Environment } from "../../schemas/environment.ts";
import type { Finding } from "../../schemas/finding.ts";
import { findingLine } from "../../schemas/finding-rules.ts";
import { GLOBAL_SHELF } from "../../schemas/memory.ts";
import { decisionText, diagnosisText, planText } from "../../schemas/papers.ts";
import { commandOf } from "../../schemas/probe-rules.ts";
import type { Check } from "../../schemas/project-config.ts";
import { isTestCode } from "../../schemas/source-paths.ts";
import { bullets, clip, listSome, paragraphs } from "../../schemas/text.ts";
import { excerpt } from "../checks/output/excerpt.ts";
import type { Step } from "../step.ts";
import type { Briefing } from "./briefing.ts";

const EVIDENCE_CHARS = 12_000;
const DIFF_CHARS = 60_000;
const MOST_MEMORIES = 5;
const MEMORY_CHARS = 800;
const NOTE_CHARS = 3000;

const DOCS_FOLLOW = "The documentation is written in a stage of its own, after the code has been reviewed.";

export type Paper = "background" | "research" | "diagnosis" | "design" | "plan" | "criteria";

export async function papersText({ step, dossier }: Briefing, wanted: Paper[]): Promise<string> {
  const { research = [], diagnosis, design, plan, background } = dossier.papers;
  const notes = async (ref: string): Promise<string> => (await step.result(ref, "research")).notes;
  const texts: Record<Paper, () => Promise<string | undefined>> = {
    background: async () => background && String(await step.bus.blobs.getJson(background)),
    research: async () => paragraphs(...(await Promise.all(research.map(notes)))),
    diagnosis: async () => diagnosis && diagnosisText(await step.result(diagnosis, "diagnosis")),
    design: async () => design && decisionText(await step.result(design.ref, "design"), design.choice),
    plan: async () => plan && paragraphs(planText(await step.result(plan, "plan")), dossier.docsFollow && DOCS_FOLLOW),
    criteria: async () => plan && bullets("Acceptance criteria:", (await step.result(plan, "plan")).criteria),
  };
  const tagged = async (paper: Paper): Promise<string | undefined> => {
    const text = await texts[paper]();
    return text && `<${paper}>\n${text}\n</${paper}>`;
  };
  return paragraphs(...(await Promise.all(["background" as const, ...wanted].map(tagged))));
}

export async function notesText({ step, dossier }: Briefing, notes = dossier.notes): Promise<string> {
  const lines = notes.map(async ({ agent, ref }) => {
    const { summary, notes, decisions = [] } = await step.result(ref, "work");
    return clip([`${agent}:`, summary, notes, ...decisions].filter(Boolean).join(" "), NOTE_CHARS);
  });
  return bullets("What those who have worked on the change say of it:", await Promise.all(lines));
}

export async function memoryText({ step, assignment }: Briefing, task: string): Promise<string> {
  const { repository, base, id } = step.run;
  const shelves = await Promise.all([repository.id, GLOBAL_SHELF].map((shelf) => step.bus.memory.entries(shelf)));
  const entries = shelves.flat().filter(({ run }) => run !== id);
  if (entries.length === 0) return "";
  const named = entries.flatMap(({ files }) => files).filter((path) => task.includes(posix.basename(path)));
  const files = [...named, ...(await pathsBetween(step, base, assignment.from))];
  const lines = recall(entries, { text: task, files }, MOST_MEMORIES).map(
    ({ kind, text, files }) => `${kind}${files.length ? ` (${listSome(files, 3)})` : ""}: ${clip(text, MEMORY_CHARS)}`,
  );
  return bullets("From earlier work on this repository. It may be out of date:", lines);
}

/** The findings that the brief names, in their reviewers' own words. */
export async function findingsText({ step, dossier }: Briefing, findings = dossier.findings): Promise<string> {
  const describe = async (finding: Finding): Promise<string> => {
    const details = finding.sources.map(
      async (source) => `${source.agent}: ${await findingDetail(step.bus.blobs, { ...finding, sources: [source] })}`,
    );
    const { claim, note, recurring } = finding;
    return [
      findingLine(finding) + (recurring ? " (earlier runs had this too)" : ""),
      ...new Set(await Promise.all(details)),
      claim ? `Said to be ${claim.outcome}: ${claim.note}` : finding.status === "open" && note,
    ]
      .filter(Boolean)
      .join("\n");
  };
  // Logs and comments are quoted in them, and must not end the tag.
  const text = paragraphs(...(await Promise.all(findings.map(describe)))).replace(
    /<(?=\s*\/?\s*findings\s*>)/gi,
    "&lt;",
  );
  return text && `<findings>\n${text}\n</findings>`;
}

export async function pathsBetween(step: Step, from: string, to: string): Promise<string[]> {
  if (from === to) return [];
  const repository = await step.repository();
  await repository.bring(from);
  await repository.bring(to);
  return (await changedPaths(repository.git, from, to)).map(({ path }) => path);
}

/** Lockfiles are only named, and tests if they are not wanted. What does not fit is left to the agent's own git. */
export async function diffText(
  step: Step,
  from: string,
  to: string,
  { maxChars = DIFF_CHARS, tests = true } = {},
): Promise<string> {
  const paths = await pathsBetween(step, from, to);
  const omitted = paths.filter((path) => isLockfile(path) || (!tests && isTestCode(path))).slice(0, MOST_PATHS);
  const without = omitted.map((path) => `:(top,literal,exclude)${path}`);
  const command = ["-c", "core.quotePath=false", "diff-tree", "-p", "-M", "-U5", from, to, "--", ...without];
  const patch = await (await step.repository()).git.text(command, { enoughBytes: 4 * maxChars });
  const [what, unseen] =
    patch.length > maxChars ? ["That is cut short. All the changed files", paths] : ["Also changed", omitted];
  return paragraphs(
    `<diff>\n${clip(patch, maxChars).toWellFormed()}\n</diff>`,
    unseen.length > 0 && `${what}: ${listSome(unseen, 200)}. See them with: git diff ${from} ${to} -- PATH`,
  );
}

export function commandsOf(environment: Environment | null): string {
  const { setup, checks = [] } = environment ?? {};
  const line = (check: Check): string => `- ${check.name}: \`${commandOf(check)}\`${remarkOn(check)}`;
  return [
    ...(setup && setup !== "true" ? [`Set-up, which Waggle runs for you: \`${setup}\``] : []),
    checks.length ? "Checks:" : "There are no checks, so try your change yourself.",
    ...checks.map(line),
  ].join("\n");
}

function remarkOn({ type, serve, required, onDemand }: Check): string {
  const remarks = [
    type && `a probe of type ${type}${serve ? `, once \`${serve.run}\` is up` : ""}`,
    onDemand ? "only for some paths" : required === false && "advisory: a failure is reported, and blocks nothing",
  ].filter(Boolean);
  return remarks.length ? ` (${remarks.join("; ")})` : "";
}

export async function failuresText(
  { bus }: Step,
  failed: CheckResult[],
  environment: Environment | null,
): Promise<string> {
  const sections = failed.map(async ({ name, detail, evidence, asOnBase }) => {
    const command = environment?.checks.find((check) => check.name === name)?.run;
    const { output } = await evidenceOf(bus.blobs, { evidence });
    return [
      `## ${name}${command ? ` (${command})` : ""}: ${detail}`,
      asOnBase &&
        "It failed in the same way before your change. If that has nothing to do with the task, say so and leave it.",
      excerpt(output, Math.max(2000, EVIDENCE_CHARS / Math.max(2, failed.length))).trim(),
    ];
  });
  return paragraphs(...(await Promise.all(sections)).map((lines) => lines.filter(Boolean).join("\n")));
}
