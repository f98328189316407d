import { section } from "../markdown.ts";
import { code } from "../markup.ts";
import type { Component, Plan } from "../results/plan.ts";
import { paragraphs, plainText, titleOf } from "../text.ts";

export const NOTES = { advice: "Advice from its critics", guidance: "Said while it was planned" };

const HINT = "<!-- Edit anything, and then build it: waggle run --plan THIS-FILE -->";
/** A line that the reader would take for a heading, a fence, a comment or a quotation. */
const STRUCTURE = /^(#|```|~~~|<!--|>)/m;

/** A plan as Markdown that a person can edit, and that `readPlan` reads back. `notes` are further lists, by heading. */
export function planDocument(task: string, plan: Plan, notes: Record<string, string[]> = {}): string {
  const title = titleOf(task);
  return paragraphs(`# ${title}`, HINT, section("Task", task !== title && block(task)), planSections(plan, notes));
}

export function planSections(plan: Plan, notes: Record<string, string[]>): string {
  const { summary, criteria, components, risks, documentation, domain } = plan;
  return paragraphs(
    section("Approach", block(summary)),
    section("Acceptance criteria", list(criteria)),
    section("Components", paragraphs(...components.map(componentSection))),
    section("Risks", list(risks)),
    section("Documentation", list(documentation)),
    section("Cynefin domain", domain),
    ...Object.entries(notes).map(([heading, items]) => section(heading, list(items))),
  );
}

export function componentBody({
  files,
  dependsOn,
  specialist,
  contested,
  steps,
}: Omit<Component, "id" | "title">): string {
  const facts = [
    `Files: ${files.map(code).join(", ")}`,
    dependsOn.length > 0 && `Depends on: ${dependsOn.map(code).join(", ")}`,
    specialist && `Specialist: ${specialist}`,
    contested && "Contested: yes",
  ];
  return paragraphs(
    list(facts.filter((fact) => typeof fact === "string")),
    list(steps, (index) => `${index + 1}. `),
  );
}

function componentSection(component: Component): string {
  const heading = `### Component ${code(component.id)}: ${plainText(component.title).replaceAll("\n", " ").trim()}`;
  return paragraphs(heading.trimEnd(), componentBody(component));
}

function block(text: string): string {
  const plain = plainText(text).trim();
  if (!STRUCTURE.test(plain)) return plain;
  return plain
    .split("\n")
    .map((line) => (line ? `> ${line}` : ">"))
    .join("\n");
}

/** An item's further lines are indented, so nothing in them can be taken for the document's own structure. */
function list(items: string[] = [], markerOf = (_: number): string => "- "): string {
  const itemOf = (text: string, index: number): string =>
    markerOf(index) + text.replace(/\n(?!\n)/g, `\n${" ".repeat(markerOf(index).length)}`);
  return items
    .map((text) => plainText(text).trim())
    .filter(Boolean)
    .map(itemOf)
    .join("\n");
}
