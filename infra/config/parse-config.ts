import { closest } from "fastest-levenshtein";
import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument, visit } from "yaml";
import * as z from "zod";
import { messageOf, Refusal } from "../../schemas/failure.ts";

const MAX_DEPTH = 200;
const COMMAND_KEYS = [
  ...["setup", "run", "fix", "affected"],
  ...["plan", "apply", "deploy", "rollback", "logs", "status", "switch", "shift"],
];

type Path = PropertyKey[];

/** Parses a YAML file, or refuses it with the line of each mistake and, for an unknown key, the nearest valid one. */
export function parseConfig<T>(saved: string, file: string, schema: z.ZodType<T>): T {
  const text = asMeant(saved);
  if (isTooDeep(text)) throw new Refusal(`${file} is nested more than ${MAX_DEPTH} deep.`);
  const lines = new LineCounter();
  const document = parseDocument(text, { lineCounter: lines, prettyErrors: false, merge: true });
  const at = (offset: number): string => `${file}:${lines.linePos(offset).line}`;
  const [broken] = document.errors;
  if (broken) throw new Refusal(`${at(broken.pos[0])}: this is not valid YAML. ${broken.message}.`);

  const parsed = schema.safeParse(valuesOf(document, file));
  if (parsed.success) return parsed.data;
  const mistakes = parsed.error.issues.flatMap((issue) => {
    if (issue.code !== "unrecognized_keys") {
      return `${at(offsetOf(document, issue.path))}: ${issue.path.join(".") || "the file"}: ${issue.message}.${isQuotedNumber(document, issue) ? " Write it without quotes." : ""}`;
    }
    const valid = keysAt(schema, issue.path);
    return issue.keys.map(
      (key) =>
        `${at(offsetOf(document, [...issue.path, key]))}: unknown key "${withoutAddresses(key)}". ` +
        `Did you mean "${closest(key, valid)}"? The keys here are: ${valid.join(", ")}.`,
    );
  });
  throw new Refusal(mistakes.join("\n"));
}

/** Without what copying from a page or a chat adds: a code fence, and no-break spaces in the layout. Lines keep their numbers. */
function asMeant(text: string): string {
  return text
    .replace(/^(\s*)```\w*[ \t]*(\n.*\n)```\s*$/s, "$1$2")
    .replace(/^[ \u00a0-]{0,1000}(?:[\w"]{1,1000}:[ \u00a0]{1,1000})?/gm, (start) => start.replaceAll("\u00a0", " "));
}

function isQuotedNumber(document: Document, issue: z.core.$ZodIssue): boolean {
  const value = document.getIn(issue.path);
  return (
    issue.code === "invalid_type" && issue.expected === "number" && typeof value === "string" && /^[\d.]+$/.test(value)
  );
}

/** A webhook's address is a secret, and a worker logs these mistakes. */
function withoutAddresses(text: string): string {
  return text.replace(/(?<=https?:\/\/)\S+/g, "…");
}

/** The parser overflows its stack beyond any catching. */
function isTooDeep(text: string): boolean {
  let depth = 0;
  for (const [bracket] of text.matchAll(/[[\]{}]/g)) {
    depth = Math.max(0, depth + ("[{".includes(bracket) ? 1 : -1));
    if (depth > MAX_DEPTH) return true;
  }
  return new RegExp(`([-?] +){${MAX_DEPTH}}`).test(text);
}

/** A key with nothing after it counts as left out, and `run: true` means the command of that name. */
function valuesOf(document: Document, file: string): unknown {
  visit(document, {
    Pair(_, { key, value }) {
      // What a probe sends or expects is data, and stays as it is.
      if (isScalar(key) && key.value === "json") return visit.SKIP;
      if (!isScalar(key) || !isScalar(value)) return undefined;
      if (value.value === null) return visit.REMOVE;
      const isCommand = COMMAND_KEYS.includes(String(key.value));
      if (isCommand && typeof value.value === "boolean") value.value = String(value.value);
      return undefined;
    },
  });
  try {
    return document.toJS() ?? {};
  } catch (error) {
    throw new Refusal(`${file}: ${withoutAddresses(messageOf(error))}.`);
  }
}

function offsetOf(document: Document, path: Path): number {
  if (path.length === 0) return 0;
  const parent = document.getIn(path.slice(0, -1), true);
  const node = isMap(parent)
    ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === path.at(-1))?.key
    : document.getIn(path, true);
  return isNode(node) && node.range ? node.range[0] : offsetOf(document, path.slice(0, -1));
}

function keysAt(schema: unknown, path: Path): string[] {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault) return keysAt(schema.unwrap(), path);
  if (schema instanceof z.ZodPipe) return keysAt(schema.out, path);
  if (schema instanceof z.ZodArray) return keysAt(schema.element, path.slice(1));
  if (schema instanceof z.ZodRecord) return keysAt(schema.valueType, path.slice(1));
  if (!(schema instanceof z.ZodObject)) return [];
  return path.length ? keysAt(schema.shape[String(path[0])], path.slice(1)) : Object.keys(schema.shape);
}
