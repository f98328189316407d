import { Refusal } from "../failure.ts";
import { planFaults, slugOf } from "../plan-rules.ts";
import { Plan } from "../results/plan.ts";
import { type Section, sectionsOf } from "../sections.ts";
import { paragraphs, titleOf } from "../text.ts";
import { blockOf, entriesOf } from "./entries.ts";
import { fieldOf, isNamedComponent, listsFiles, type Placed, readComponent } from "./read-component.ts";
import { NOTES } from "./write-plan.ts";

const MOST_COMPONENTS = 100;
const MOST_FAULTS = 10;
const ID_CHARS = 60;

const LISTS = { criteria: /^(acceptance )?criteria:?$/i, risks: /^risks:?$/i, documentation: /^documentation:?$/i };
const COMPONENTS = /^components:?$/i;
const TASK = /^task:?$/i;
/** These headings add nothing to the text below them. */
const PLAIN = /^(approach|summary|components|):?$/i;
const DOMAIN = /^cynefin domain$/i;

/**
 * The task and the plan in a document, or nothing if it has no component that code can read. What has no other place
 * goes into the summary, which every implementer reads. Refuses a plan that could not be built, with each fault's line.
 */
export function readPlan(
  markdown: string,
  file: string,
  specialists: string[],
): { task: string; plan: Plan } | undefined {
  const { sections, openFence } = sectionsOf(markdown);
  const { parts, others } = sorted(sections);
  if (!parts.some(listsFiles)) return undefined;
  if (openFence)
    throw new Refusal(`${file}:${openFence}: This code fence is never closed, so it hides the rest of the plan.`);
  if (parts.length > MOST_COMPONENTS)
    throw new Refusal(`${file} has ${parts.length} components, and a plan may have ${MOST_COMPONENTS}. Split it.`);
  const placed = parts.map(readComponent);
  const { task, ...rest } = frameOf(others);
  const plan = { ...rest, components: placed.map(({ component }) => component), questions: [] };
  const faults = [...placed.flatMap(idFaults), ...planFaults(plan, specialists).map((fault) => located(fault, placed))];
  if (faults.length)
    throw new Refusal(
      faults
        .slice(0, MOST_FAULTS)
        .map((fault) => `${file}:${fault}`)
        .join("\n"),
    );
  return { task, plan };
}

/**
 * Once one heading names a component, so does any of its level that lists files or is under "Components", and a later,
 * higher one that lists files: as a mere note, nobody would build it. A heading below a component's is part of that.
 */
function sorted(sections: Section[]): { parts: Section[]; others: Section[] } {
  const [parts, others]: [Section[], Section[]] = [[], []];
  const title = sections.find(({ level }) => level > 0);
  const isNamed = (section: Section): boolean => isNamedComponent(section) && !(section === title && title.level === 1);
  const level = sections.find(isNamed)?.level;
  let [open, parent]: (Section | undefined)[] = [];
  for (const section of sections) {
    if (level && section.level < level) parent = section;
    const isBeside = section.level === level && (listsFiles(section) || COMPONENTS.test(parent?.heading ?? ""));
    const isAbove = parts.length > 0 && section === parent && !isList(section) && listsFiles(section);
    const isPart = isNamed(section) || isBeside || isAbove;
    if (open && !isPart && section.level > open.level) open.lines.push(...headed(section));
    else {
      open = isPart ? { ...section, lines: [...section.lines] } : undefined;
      (open ? parts : others).push(open ?? section);
    }
  }
  return { parts, others };
}

function isList({ heading }: Section): boolean {
  return Object.values(LISTS).some((name) => name.test(heading)) || Object.values(NOTES).includes(heading);
}

function headed({ heading, number, lines }: Section): Section["lines"] {
  return [{ text: "", number, isCode: false }, { text: `${heading}:`, number, isCode: false }, ...lines];
}

function frameOf(sections: Section[]): { task: string } & Omit<Plan, "components" | "questions"> {
  const titled = sections.find(({ level }) => level === 1);
  const left = new Set(sections);
  const take = (name: RegExp, fits = (_: Section): boolean => true): Section["lines"][] =>
    sections
      .filter((section) => section !== titled && name.test(section.heading) && fits(section) && left.delete(section))
      .map(({ lines }) => lines);
  const listed = (name: RegExp): string[] => take(name).flatMap((lines) => entriesOf(lines).map(({ text }) => text));
  const domainIn = (lines: Section["lines"] = []): Plan["domain"] => Plan.shape.domain.safeParse(blockOf(lines)).data;
  const told = paragraphs(...take(TASK).map(blockOf));
  const frame = {
    task: titleOf(told) === titled?.heading ? told : paragraphs(titled?.heading, told),
    ...{ criteria: listed(LISTS.criteria), risks: listed(LISTS.risks), documentation: listed(LISTS.documentation) },
    domain: domainIn(take(DOMAIN, ({ lines }) => Boolean(domainIn(lines)))[0]),
  };
  const textOf = (section: Section): string =>
    paragraphs(section !== titled && !PLAIN.test(section.heading) && `${section.heading}:`, blockOf(section.lines));
  return { ...frame, summary: paragraphs(...[...left].map(textOf)) };
}

function idFaults({ component: { id }, heading }: Placed): string[] {
  const isFit = id.length > 0 && id.length <= ID_CHARS;
  return isFit
    ? []
    : [`${heading}: A component needs an id of up to ${ID_CHARS} characters: ### Component parser: Title`];
}

/** A fault names its component first, and then what in it is wrong. */
function located(fault: string, placed: Placed[]): string {
  const [, first, second] = fault.match(/"(.*?)"(?:[^"]*"(.*)")?/s) ?? [];
  const place = placed.findLast(({ component: { id } }) => id === first || slugOf(id) === first);
  const field = /depend/.test(fault.replace(/".*?"/gs, ""))
    ? "depends on"
    : fault.includes("unknown specialist") && "specialist";
  const entry = place?.entries.find((each) => (field ? fieldOf(each)?.name === field : each.text === second));
  const fix = fault.endsWith("lists no files.") ? ' Add a line such as "- Files: src/parser.js, test/".' : "";
  return `${entry?.number ?? place?.heading ?? 1}: ${fault}${fix}`;
}
