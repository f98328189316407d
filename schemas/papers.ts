import { meanOf } from "./figures.ts";
import type { Design, Diagnosis } from "./results/inquiry.ts";
import type { Component, Plan } from "./results/plan.ts";
import type { HandedIn } from "./role-results.ts";
import { bullets, paragraphs, plural } from "./text.ts";

/** Results as Markdown, for people and agents alike. */
export function planText(plan: Plan, describe: (component: Component) => string = componentText): string {
  return paragraphs(
    plan.summary,
    bullets("Acceptance criteria:", plan.criteria),
    ...plan.components.map(describe),
    bullets("Risks:", plan.risks),
    bullets("Documentation:", plan.documentation),
    plan.domain && `Cynefin domain: ${plan.domain}`,
  );
}

function componentText(component: Component): string {
  return [componentLine(component), ...component.steps.map((step, index) => `${index + 1}. ${step}`)].join("\n");
}

export function componentLine({ id, title, files, dependsOn, specialist, contested }: Component): string {
  const facts = [
    `files: ${files.join(", ")}`,
    dependsOn.length > 0 && `after: ${dependsOn.join(", ")}`,
    specialist && `specialist: ${specialist}`,
    contested && "contested, so rivals build it",
  ];
  return `Component ${id}: ${title} (${facts.filter(Boolean).join("; ")})`;
}

export function diagnosisText({ rootCause, chain, hypotheses, prevention, inconclusive }: Diagnosis): string {
  return paragraphs(
    `${inconclusive ? "No cause was confirmed. The best guess" : "Root cause"}: ${rootCause}`,
    bullets("From cause to symptom:", chain),
    bullets(
      "Hypotheses:",
      hypotheses.map(({ hypothesis, experiment, verdict }) => `${hypothesis} (${verdict}: ${experiment})`),
    ),
    `Prevention: ${prevention}`,
  );
}

export function optionsText({ title, context, options, recommendation }: Design): string {
  const listed = options.map((option, index) => `${index + 1}. ${optionText(option)}`);
  return paragraphs(title, context, ...listed, `Recommended: 1. ${recommendation}`);
}

/** A design note, or with a number an architecture decision record. */
export function decisionText(
  { title, context, options, recommendation }: Design,
  choice: number,
  number?: number,
): string {
  const chosen = options[choice] as Design["options"][number];
  return paragraphs(
    `# ${number ? `${number}. ` : ""}${title}`,
    `## Context\n\n${context}`,
    `## Decision\n\n${chosen.title}. ${chosen.description}`,
    choice === 0 && recommendation,
    `## Alternatives\n\n${paragraphs(...options.filter((option) => option !== chosen).map((option) => `- ${optionText(option)}`))}`,
    `## Consequences\n\n${chosen.tradeOffs}\n\nCost of reversing it: ${chosen.costToReverse}`,
  );
}

function optionText({ title, description, tradeOffs, costToReverse }: Design["options"][number]): string {
  return `${title}. ${description}\n   Trade-offs: ${tradeOffs}\n   Cost of reversing it: ${costToReverse}`;
}

/** Any result in a few words. */
export function gistOf(result: HandedIn["result"]): string {
  if ("summary" in result) return result.summary;
  if ("rootCause" in result) return result.rootCause;
  if ("recommendation" in result) return result.recommendation;
  if ("reason" in result) return result.reason;
  if ("notes" in result) return result.notes;
  if ("verdicts" in result) return plural(result.verdicts.length, "verdict");
  if ("checks" in result) return result.checks.map(({ run }) => run).join("; ");
  const found = result.findings.length ? plural(result.findings.length, "finding") : "no findings";
  return "scores" in result ? `a mean score of ${meanOf(Object.values(result.scores)).toFixed(1)}, ${found}` : found;
}
