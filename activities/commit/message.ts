import type { Summary } from "../../schemas/results/work.ts";
import { clip, oneLine, paragraphs, plainText, titleOf } from "../../schemas/text.ts";

const CONVENTIONAL = /^(feat|fix|docs|style|refactor|perf|test|build|ci|chore|revert)(\([^)]+\))?!?: \S/;
const SUBJECT_CHARS = 72;
const BODY_CHARS = 4000;

const TYPES: [string, RegExp][] = [
  ["docs", /^(document|docs?)\b|\b(readme|typo)\b/i],
  ["refactor", /^(refactor|rename|extract|simplify|move)\b/i],
  ["feat", /^(add|implement|support|create|allow|introduce)\b/i],
];

/** For a commit that is not the task's own, by the role that makes it or what it is for. */
const SUBJECTS = new Map([
  ["test-writer", "test: add acceptance tests"],
  ["fixer", "fix: address review findings"],
  ["simplifier", "refactor: remove what the change does not need"],
  ["docs-writer", "docs: describe the change"],
  ["join", "fix: make the tasks work together"],
  ["rework", "fix: rework the change"],
]);

/** A conventional commit, whether or not the agent gave a subject for it. */
export function commitMessage(
  task: string,
  results: Summary[],
  isFinished: boolean,
  { concern = "", rootCause = "" } = {},
): string {
  const titles = results.map(({ title }) => oneLine(title ?? "", 100));
  const subject =
    titles.findLast((title) => CONVENTIONAL.test(title)) ?? SUBJECTS.get(concern) ?? subjectFor(titleOf(task));
  const summary = clip(plainText(results.at(-1)?.summary ?? "").trim(), BODY_CHARS);
  const trailers = [
    !isFinished && "Unfinished: the agent was stopped while at work.",
    rootCause.trim() && `Root-cause: ${oneLine(rootCause, 400)}`,
  ];
  return `${paragraphs(subject, wrap(summary), trailers.filter(Boolean).join("\n"))}\n`;
}

function subjectFor(title: string): string {
  if (CONVENTIONAL.test(title)) return clip(title, SUBJECT_CHARS);
  const type = TYPES.find(([, pattern]) => pattern.test(title))?.[0] ?? "fix";
  const words = title.replace(/^fix:? +(?=\S)/i, "").replace(/^[A-Z](?=[a-z]+\b)/, (first) => first.toLowerCase());
  return clip(`${type}: ${words.replace(/\.$/, "")}`, SUBJECT_CHARS);
}

function wrap(text: string): string {
  return text.replace(/^.{73,}$/gm, (line) => line.replace(/(.{1,72}|\S+)(?: +|$)/g, "$1\n").trimEnd());
}
