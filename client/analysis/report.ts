import type {
  Checked,
  Conclusions,
  GoalProgress,
  Observation,
  Standpoint,
} from "../../schemas/analysis/conclusions.ts";
import { section } from "../../schemas/markdown.ts";
import { code, inline, list, prose } from "../../schemas/markup.ts";
import { capitalised, paragraphs, plural } from "../../schemas/text.ts";

/** The answer first, then what limits it, and the workings last. Headings start at the second level. */
export function analysisText(analysis: Conclusions): string {
  const { summary, missing, goals, conclusions, recommendations, conflicts, openQuestions, views, trail } = analysis;
  const isFinal = summary !== null;
  return paragraphs(
    isFinal ? prose(summary) : "There are no conclusions yet. This is what the analysts have found so far.",
    basisOf(analysis),
    section("What is missing", list(missing)),
    section("Progress against the goals", goals && goalsText(goals)),
    section("Conclusions", isFinal && (paragraphs(...conclusions.map(conclusionText)) || "None was drawn.")),
    section("Recommendations", isFinal && (paragraphs(...recommendations.map(recommendationText)) || "None.")),
    section(
      "Conflicts between the views",
      isFinal && (paragraphs(...conflicts.map(conflictText)) || "None was reported."),
    ),
    section("Open questions", isFinal && (list(openQuestions) || "None.")),
    section(
      "What each perspective found",
      paragraphs(
        isFinal && "As the analysts handed it in. Where a conclusion differs, it has weighed more.",
        ...views.map((view) => viewText(view, isFinal)),
      ),
    ),
    section("Trail of decisions", list(trail)),
  );
}

function basisOf({
  commit,
  depth,
  perspectives,
  views,
  rounds,
  citations: { verified, unverified },
}: Conclusions): string {
  const named = perspectives.map((name) =>
    views.some((view) => view.perspective === name) ? name : `${name} (missing)`,
  );
  const cited = `${verified} of ${verified + unverified} found in that commit. That a line exists does not prove the claim`;
  return [
    `- Perspectives: ${named.join(", ")}`,
    `- Depth: ${depth}, with ${plural(rounds, "round")} of discussion, at commit ${code(commit.slice(0, 12))}`,
    `- Cited lines: ${verified + unverified ? cited : "none"}`,
  ].join("\n");
}

function goalsText(goals: GoalProgress[]): string {
  const met = goals.filter(({ status }) => status === "met").length;
  const entries = goals.map(({ goal, status, assessment, evidence }, index) =>
    item(index + 1, `**${capitalised(status)}:** ${inline(goal)}`, prose(assessment), evidenceText(evidence)),
  );
  return paragraphs(`Met: ${met} of ${plural(goals.length, "goal")} in \`PROJECT.md\`.`, ...entries);
}

function conclusionText(conclusion: Conclusions["conclusions"][number], index: number): string {
  const { title, confidence, perspectives, detail, evidence, experiment } = conclusion;
  return paragraphs(
    `### ${index + 1}. ${inline(title)}`,
    `**${capitalised(confidence)} confidence**${perspectives.length ? `, from ${perspectives.join(", ")}` : ""}.`,
    prose(detail),
    evidenceText(evidence) || "No line of the repository is cited for this.",
    experiment && `Tried, by the agents' own account: ${inline(experiment)}`,
  );
}

function recommendationText({
  rank,
  title,
  detail,
  impact,
  effort,
  conclusions,
}: Conclusions["recommendations"][number]): string {
  const ground = conclusions.length
    ? `; from conclusion${conclusions.length > 1 ? "s" : ""} ${conclusions.join(", ")}`
    : "";
  return item(rank, `**${inline(title)}** (${impact} impact, ${effort} effort${ground})`, prose(detail));
}

function conflictText({ title, positions, resolution }: Conclusions["conflicts"][number]): string {
  const sides = positions.map(({ perspective, position }) => `- **${capitalised(perspective)}:** ${inline(position)}`);
  return paragraphs(`### ${inline(title)}`, sides.join("\n"), prose(resolution));
}

/** Once there are conclusions, an observation's reasoning is only in `conclusions.json`. */
function viewText({ perspective, summary, observations }: Standpoint, isBrief: boolean): string {
  const detailed = (observation: Observation): string =>
    `- ${indented(2, paragraphs(observationLine(observation), prose(observation.detail), evidenceText(observation.evidence)))}`;
  const brief = (observation: Observation): string =>
    `- ${observationLine(observation)} ${observation.evidence.map(placeOf).join(", ")}`.trimEnd();
  return paragraphs(
    `### ${capitalised(perspective)}`,
    prose(summary),
    isBrief ? observations.map(brief).join("\n") : paragraphs(...observations.map(detailed)),
  );
}

function observationLine({ title, confidence, status }: Observation): string {
  if (status === "withdrawn") return `Withdrawn: ${inline(title)}`;
  return `${inline(title)} (${confidence} confidence${status === "unchecked" ? "" : `, ${status}`})`;
}

function evidenceText(evidence: Checked[]): string {
  const lineOf = (checked: Checked): string => {
    const line = `- ${placeOf(checked)}${checked.note ? `: ${inline(checked.note)}` : ""}`;
    return checked.verified && checked.text ? `${line}\n  > ${code(checked.text)}` : line;
  };
  return evidence.map(lineOf).join("\n");
}

function placeOf(checked: Checked): string {
  return code(`${checked.file}:${checked.line}`) + (checked.verified ? "" : ` (**not verified**: ${checked.fault})`);
}

function item(number: number, ...parts: string[]): string {
  return `${number}. ${indented(`${number}. `.length, paragraphs(...parts))}`;
}

function indented(width: number, text: string): string {
  return text.replace(/\n(?!\n)/g, `\n${" ".repeat(width)}`);
}
