import type { Component } from "../results/plan.ts";
import type { Section } from "../sections.ts";
import { type Entry, entriesOf } from "./entries.ts";

const NAMED =
  /^component\s+(?:(`+)(?!`)(.+?)(?<!`)\1(?!`)|([^\s:]+?)(?=[:.]?(?:\s|$)|:))(?:[:.]|\s+[–—-](?=\s))?\s*(.*)$/is;
const FIELD = /^[*_]{0,2}(files?|depends on|specialist|contested|steps)[*_]{0,2} ?:[*_]{0,2}(?![\w*])(.*)$/is;
const NAME = /(?<!`)(`+)(?!`)(.+?)(?<!`)\1(?!`)|(?<![^\s,])\([^()]*\)(?![^\s,.])|[^\s,;`]+/gs;
const CODE_SPAN = /(?<!`)(`+)(?!`)(.+?)(?<!`)\1(?!`)/g;
const PATH = /[\w*][./]|[./][\w*]/;
const STARTS_WITH_PATH = /^(\w+: )?(`|\S*[./]\w)/;
const FILLER = /^(and|none|nothing|n\/a|\(.*\)\.?|[-*+•–—.:])$/is;

/** A component with the lines that it was read from. */
export interface Placed {
  component: Component;
  heading: number;
  entries: Entry[];
}

export function isNamedComponent({ heading }: Section): boolean {
  return NAMED.test(heading);
}

export function listsFiles(section: Section): boolean {
  return entriesIn(section).some((entry) => fieldOf(entry)?.name === "files");
}

/** Whatever is no field is a step, so nothing that a person has added is lost. */
export function readComponent(section: Section): Placed {
  const entries = entriesIn(section);
  const textsOf = (name: string): string[] =>
    entries.flatMap((entry) => (fieldOf(entry)?.name === name ? (fieldOf(entry)?.value ?? "") : []));
  const valuesOf = (name: string): string[] => textsOf(name).flatMap(namesIn);
  const files = textsOf("files").flatMap((value) => value.split("\n").flatMap(filesIn));
  const dependsOn = textsOf("depends on").flatMap((value) => namesIn(value.replace(/^ *components? (?=\S)/i, "")));
  const [specialist] = valuesOf("specialist");
  const isContested = /^(yes|true)\b/i.test(valuesOf("contested")[0] ?? "");
  const steps = entries.flatMap((entry) => {
    const field = fieldOf(entry);
    if (field?.name === "files") return field.value.split("\n").filter(saysMore).map(withoutMarker);
    return field ? (field.name === "steps" && field.value.trim()) || [] : entry.text;
  });
  const component = {
    ...{ ...namesOf(section.heading.replace(/^component: +(?=\S)/i, "")), files, steps, dependsOn },
    ...(specialist && { specialist }),
    ...(isContested && { contested: true }),
  };
  return { component, heading: section.number, entries };
}

/** A heading that a person has added may be only "id: title", or only a title. */
function namesOf(heading: string): Pick<Component, "id" | "title"> {
  const [isNamed, , quoted, bare, title = ""] = heading.replace(/^(?=\S+:)/, "Component ").match(NAMED) ?? [];
  if (isNamed) return { id: (quoted ?? bare ?? "").trim(), title };
  return {
    id: heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]+/gu, "-")
      .replace(/^-|-$/g, ""),
    title: heading,
  };
}

/** Names that are listed below a bare "Files:" are its value, also where they are not indented. */
function entriesIn({ lines }: Section): Entry[] {
  const entries: Entry[] = [];
  let open: Entry | undefined;
  for (const entry of entriesOf(lines, (text) => FIELD.test(text))) {
    const field = fieldOf(entry);
    const isListed = namesIn(entry.text).length === 1 || STARTS_WITH_PATH.test(entry.text);
    if (open && !field && !entry.isNumbered && isListed) open.text += `\n${entry.text}`;
    else {
      entries.push(entry);
      open = field?.name === "files" && !field.value.trim() ? entry : undefined;
    }
  }
  return entries;
}

export function fieldOf({ text, isNumbered }: Entry): { name: string; value: string } | undefined {
  const [, name, value = ""] = (!isNumbered && text.match(FIELD)) || [];
  return name ? { name: name.toLowerCase().replace(/^file$/, "files"), value } : undefined;
}

/** A line under "Files:" that is no mere list is a step as well, and only its paths are files. */
function saysMore(line: string): boolean {
  const items = withoutMarker(line)
    .replace(CODE_SPAN, "a.b")
    .split(/[,;]| and /);
  return items.map(namesIn).some((words) => words.length > 1 && !words.every((word) => PATH.test(word)));
}

function filesIn(line: string): string[] {
  const names = namesIn(withoutMarker(line));
  const quoted = new Set([...line.matchAll(CODE_SPAN)].map(([, , name]) => name));
  return saysMore(line) ? names.filter((name) => PATH.test(name) || quoted.has(name)) : names;
}

function withoutMarker(line: string): string {
  return line.replace(/^\s*(?:(?:[-*+•]|\d+[.)])\s+)?/, "").trimEnd();
}

/** A name with a space in it is in backticks. A remark in brackets is no name. */
function namesIn(value: string): string[] {
  return [...value.matchAll(NAME)].flatMap(([bare, , quoted]) => {
    const word = bare.replace(/(?<=\w)\.$/, "");
    return quoted?.trim() ?? (FILLER.test(word) ? [] : word);
  });
}
