import { Refusal } from "../failure.ts";
import { DIMENSIONS, type Dimension, DOCUMENTS, type DocumentName } from "./documents.ts";

/** What feedback is about. */
export type Part = DocumentName | Dimension | "spec";

/** The first that fits counts: what depends on a document is written again anyway. */
const MENTIONS: [Part, RegExp][] = [
  ["research", /\bthe research\b|\bresearch\.md\b/i],
  ["brief", /\b(?:the|product) brief\b|\bbrief\.md\b|\b(?:G\d+|the (?:goals|vision|scope))\b/i],
  ["requirements", /\b(?:requirements?|N?FR-?\d+|PRD)\b/i],
  ["architecture", /\b(?:architecture|ADRs?|C\d+|data model|the diagram)\b/i],
  ["epics", /\b(?:epics?|stor(?:y|ies)|S\d+\.\d+|E\d+)\b/i],
  ["completeness", /\b(?:completeness|incomplete)\b/i],
  ["consistency", /\b(?:in)?consisten(?:cy|cies|t)\b/i],
  ["traceability", /\btrace(?:ability|able|d)\b/i],
  ["depth", /\b(?:depth|deeper|shallow)\b/i],
];

/** The part that `on` names, or that the text begins with or mentions, or else the whole spec. */
export function partOf(text: string, on?: string): Part {
  const named = partNamed(on ?? text.match(/^\s*([\w.]+)\s*:/)?.[1] ?? "");
  if (on !== undefined && !named)
    throw new Refusal(`--on takes a document (${DOCUMENTS.join(", ")}) or a dimension (${DIMENSIONS.join(", ")}).`);
  return named ?? MENTIONS.find(([, pattern]) => pattern.test(text))?.[0] ?? "spec";
}

/** A dimension is scored on all that follows the brief. */
export function firstDocumentOf(part: Part): DocumentName {
  return DOCUMENTS.find((document) => document === part) ?? (part === "spec" ? "brief" : "requirements");
}

function partNamed(written: string): Part | undefined {
  const name = written
    .trim()
    .toLowerCase()
    .replace(/^.*\/|\.md$/g, "");
  return name === "stories" ? "epics" : [...DOCUMENTS, ...DIMENSIONS].find((part) => part === name);
}
