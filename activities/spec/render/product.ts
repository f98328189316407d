import { section } from "../../../schemas/markdown.ts";
import { facts, inline, list, prose, table } from "../../../schemas/markup.ts";
import { ID } from "../../../schemas/spec/documents.ts";
import type { Discovery, ProductBrief, Requirement, Requirements } from "../../../schemas/spec/results/product.ts";
import { type Matrix, matrixOf } from "../../../schemas/spec/traceability.ts";
import { paragraphs } from "../../../schemas/text.ts";

export const PRIORITIES: Record<Requirement["priority"], string> = {
  must: "Must",
  should: "Should",
  could: "Could",
  wont: "Won't",
};

export function researchText(research: Discovery): string {
  const alternatives = research.alternatives.map(({ name, offers, lacks }) => [name, offers, lacks]);
  const risks = research.risks.map(({ risk, response }) => [risk, response]);
  return paragraphs(
    "# Research",
    prose(research.summary),
    section("Users", list(research.users)),
    section("This repository", list(research.repository)),
    section("Alternatives", table(["Alternative", "Offers", "Lacks"], alternatives)),
    section("Constraints", list(research.constraints)),
    section("Assumptions", list(research.assumptions)),
    section("Risks", table(["Risk", "Response"], risks)),
    section(
      "Sources",
      paragraphs(list(research.sources), "What has no source is a model's recollection or judgement."),
    ),
  );
}

export function briefText(brief: ProductBrief): string {
  const users = brief.users.map(({ name, needs }) => [name, needs]);
  const goals = brief.goals.map(({ goal, measure }, index) => [ID.goal(index + 1), goal, measure]);
  const outOfScope = list(brief.outOfScope);
  return paragraphs(
    `# Brief: ${inline(brief.name)}`,
    section("Vision", prose(brief.summary)),
    section("Problem", prose(brief.problem)),
    section("Users", table(["User", "Needs"], users)),
    section("Goals", table(["Id", "Goal", "Measure"], goals)),
    section("Scope", paragraphs("### In scope", list(brief.inScope), outOfScope && "### Out of scope", outOfScope)),
    section("Assumptions and constraints", list(brief.assumptions)),
    section("Open questions", list(brief.openQuestions)),
  );
}

export function requirementsText(requirements: Requirements): string {
  const entries = matrixOf({ requirements }).requirements.map(requirementText);
  const count = requirements.functional.length;
  const terms = requirements.terms.map(({ term, meaning }) => [term, meaning]);
  return paragraphs(
    "# Requirements",
    prose(requirements.summary),
    "Priorities follow MoSCoW. The goals are in the [brief](brief.md).",
    section("Terms", table(["Term", "Meaning"], terms)),
    section("Functional requirements", paragraphs(...entries.slice(0, count))),
    section("Non-functional requirements", paragraphs(...entries.slice(count))),
  );
}

function requirementText({
  id,
  title,
  description,
  priority,
  goals,
  criteria,
}: Matrix["requirements"][number]): string {
  return paragraphs(
    `### ${id}: ${inline(title)}`,
    prose(description),
    facts({ Priority: PRIORITIES[priority], Goals: goals.join(", ") }),
    "Acceptance criteria:",
    list(criteria),
  );
}
