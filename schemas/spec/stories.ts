import { taskFaults } from "../batch/rules.ts";
import { Refusal } from "../failure.ts";
import { unescaped } from "../markup.ts";
import { type Section, type Syntax, sectionsOf } from "../sections.ts";
import { oneLine } from "../text.ts";

/** A story as `epics.md` has it now. */
export interface Story {
  id: string;
  title: string;
  /** The heading that it is under. */
  epic: string;
  /** All that is below its heading, but for the lines that schedule it. */
  text: string;
  isMvp: boolean;
  size?: string;
  dependsOn: string[];
  /** The spec's folder, from the repository's root. */
  folder: string;
  /** Its heading, as `file:line`. */
  at: string;
}

const STORY = /^[*_]*(?:story\s+)?(S\d+\.\d+[a-z]?)(?!\w|\.\d)[*_]*\s*(?:[:.)–—-][*_]*)?\s*(.*)$/i;
const EPIC = /^[*_]*(?:epic|E\d+)\b/i;
const FIELD = /^\s*(?:[-*+•]\s+)?[*_]*(MVP|Size|Depends on)[*_\s]*:[*_\s]*(.*)$/i;
/** People indent, and leave out the space before an id. "#12 is related" is no heading. */
const LENIENT: Syntax = {
  heading: /^ {0,3}(#{1,6})(?:\s+|(?=[SE]\d))(\S.*)$/s,
  fence: /^\s*(`{3,}(?=[^`]*$)|~{3,})/,
  comment: /^ {0,3}<!--/,
};
const MOST_FAULTS = 10;

export function hasStories(markdown: string): boolean {
  return sectionsOf(markdown, LENIENT).sections.some(({ heading }) => STORY.test(heading));
}

/** Refuses, with each fault's line, what could be read in two ways or cannot be built. */
export function parseStories(markdown: string, file: string, folder: string): Story[] {
  const [stories, faults]: [Story[], string[]] = [[], []];
  const fault = (line: number, text: string): void => void faults.push(`${file}:${line}: ${text}`);
  const { sections, openFence } = sectionsOf(markdown, LENIENT);
  if (openFence) fault(openFence, "This code block is never closed.");
  let epic: Section | undefined;
  for (const section of withinStories(sections.slice(1))) {
    const { level, number: line, lines } = section;
    const heading = section.heading.replace(/\s#+$/, "").trimEnd();
    const [, id, title = ""] = heading.match(STORY) ?? [];
    const place = { epic: unescaped(epic?.heading ?? ""), folder, at: `${file}:${line}` };
    if (id) stories.push({ id: idOf(id), title: unescaped(title), ...place, ...fieldsOf(section, fault) });
    else if (EPIC.test(heading)) epic = { ...section, heading };
    else if ((epic && level > epic.level) || lines.some(({ text }) => FIELD.test(text)))
      fault(line, `"${oneLine(heading, 60)}" has no id. Head a story like this: ### S1.4: Title`);
    else epic = undefined;
    if (id && !title) fault(line, `${id} has no title.`);
  }
  faults.push(...linkFaults(stories, file));
  if (faults.length) throw new Refusal(faults.slice(0, MOST_FAULTS).join("\n"));
  return stories;
}

/** A heading below a story's own is part of the story. */
function withinStories(sections: Section[]): Section[] {
  const folded: Section[] = [];
  for (const section of sections) {
    const [last, { level, heading, number, lines }] = [folded.at(-1), section];
    const isWithin = last && STORY.test(last.heading) && level > last.level && !STORY.test(heading);
    if (isWithin)
      for (const line of [{ text: `${"#".repeat(level)} ${heading}`, number, isCode: false }, ...lines])
        last.lines.push(line);
    else folded.push(section);
  }
  return folded;
}

function fieldsOf(
  { heading, number: start, lines }: Section,
  fault: (line: number, text: string) => void,
): Pick<Story, "text" | "isMvp" | "size" | "dependsOn"> {
  const fields = new Map<string, { value: string; line: number }>();
  const rest: string[] = [];
  for (const { text: whole, number: line, isCode } of lines) {
    const text = whole.trimEnd();
    const [, name, value = ""] = (!isCode && text.match(FIELD)) || [];
    if (!name) rest.push(isCode ? text : unescaped(text));
    else if (fields.has(name.toLowerCase()))
      fault(line, `"${name}" is given twice. Is a story's heading missing above?`);
    else fields.set(name.toLowerCase(), { value: value.replace(/[*_`]|\.$/g, "").trim(), line });
  }
  const { value: mvp, line: mvpLine } = fields.get("mvp") ?? { value: "", line: start };
  if (!/^(yes|no|true|false|y|n)$/i.test(mvp))
    fault(mvpLine, `Write "MVP: yes" or "MVP: no" for ${oneLine(heading, 60)}`);
  const { value: needs, line: needsLine } = fields.get("depends on") ?? { value: "none", line: start };
  const dependsOn = /^(none|nothing|n\/a|[-–—])$/i.test(needs) ? [] : needs.split(/[\s,;&]+|\band\b/).filter(Boolean);
  const odd = dependsOn.find((id) => !/^S\d+\.\d+[a-z]?$/i.test(id));
  if (odd || !needs) fault(needsLine, 'Write ids on this line, as in "Depends on: S1.1, S2.3", or "none".');
  const text = rest
    .join("\n")
    .replace(/\n{3,}/g, "\n\n")
    .trim();
  if (!text) fault(start, "The story says nothing of what to build. Give it acceptance criteria.");
  const size = fields.get("size")?.value;
  return { text, size, isMvp: /^[yt]/i.test(mvp), dependsOn: odd ? [] : [...new Set(dependsOn.map(idOf))] };
}

function linkFaults(stories: Story[], file: string): string[] {
  if (stories.length === 0) return [`${file} has no story. Head each like this: ### S1.1: Title`];
  const firsts = new Map(stories.toReversed().map((story) => [story.id, story]));
  const faults = stories.flatMap((story) => [
    ...(firsts.get(story.id) === story
      ? []
      : [`${story.at}: The id ${story.id} is used twice. Give this story another.`]),
    ...story.dependsOn.flatMap((id) =>
      firsts.has(id) ? [] : `${story.at}: ${story.id} depends on ${id}, which is not there.`,
    ),
  ]);
  const placeOf = (fault: string): string => firsts.get(fault.match(/S\d+\.\d+[a-z]?/)?.[0] ?? "")?.at ?? file;
  return faults.length ? faults : taskFaults(stories).map((fault) => `${placeOf(fault)}: ${fault}`);
}

function idOf(written: string): string {
  return `S${written.slice(1).toLowerCase()}`;
}
