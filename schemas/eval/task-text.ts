import { paragraphs } from "../text.ts";

const MAX_MESSAGE_CHARS = 4000;
/** So many tokens in a row, which only the fix has, are taken to be its code. */
const QUOTE_TOKENS = 3;
const TRAILER = /^[\w-]+: |^\(cherry picked|^(?:diff --git|index |@@|[-+]{3} |[-+]\S)/;
const SYMPTOM =
  /\b(?:fail|crash|throw|threw|rais|hang|leak|wrong|incorrect|broke|break|expect|should|return|gave|give|lost|lose|ignor|miss|error|when|cannot|can't|did not|didn't|does not|doesn't|was|were)/i;
const REMEDY =
  /\b(?:instead|rather than|replac|switch|by \w+ing|now\b|us(?:e|ing)\b|so we|we (?:add|call|check)|the (?:fix|solution|cause)|this (?:commit|change|patch|fix)|because|caused by|chang(?:e|ed|ing) .{1,80} (?:to|into)\b)/i;

/**
 * What a commit's message says of the fault, or "" if it tells only of the fix. It keeps the subject, and those
 * sentences of the body that describe a symptom, unless they name a remedy or quote what `patch` adds.
 */
export function taskText(message: string, patch: string, testPatch: string): string {
  const [subject = "", ...rest] = message.slice(0, MAX_MESSAGE_CHARS).trim().split("\n");
  const quotesFix = quoteTest(patch, testPatch);
  const isSafe = (text: string): boolean => !REMEDY.test(text) && !quotesFix(text);
  const prose = rest
    .join("\n")
    .replace(/```[\s\S]*?(?:```|$)/g, "")
    .split("\n");
  const sentences = prose
    .filter((line) => !TRAILER.test(line) && !/^(?: {4}|\t)/.test(line))
    .join("\n")
    .split(/(?<=[.!?])\s+|\n\s*\n|\n\s*[-*] /)
    .map(withoutReferences);
  const title = withoutReferences(subject);
  const body = sentences.filter((sentence) => SYMPTOM.test(sentence) && isSafe(sentence));
  const text = paragraphs(isSafe(title) && title, body.join(" "));
  return text.split(/\s+/).length >= 3 ? text : "";
}

/** Commits' ids and addresses lead to the fix. */
function withoutReferences(text: string): string {
  return text
    .replace(/https?:\/\/\S+|\(?#\d+\)?|\b(?=[a-f]*\d)(?=\d*[a-f])[0-9a-f]{7,64}\b/g, "")
    .replace(/\s+/g, " ")
    .trim();
}

/** A name that the hidden tests use is part of the task, as nobody could pass them without it. */
function quoteTest(patch: string, testPatch: string): (text: string) => boolean {
  const linesOf = (mark: RegExp): string[] =>
    patch.split("\n").flatMap((line) => (mark.test(line) && !/^(?:\+\+\+|---) /.test(line) ? line.slice(1) : []));
  const known = new Set([...linesOf(/^[ -]/).flatMap(piecesOf), ...tokensOf(testPatch)]);
  const added = new Set(linesOf(/^\+/).flatMap(piecesOf));
  return (text) => piecesOf(text).some((piece) => added.has(piece) && !known.has(piece));
}

/** Names that are no plain words, and runs of tokens that are no plain prose. */
function piecesOf(text: string): string[] {
  const tokens = tokensOf(text.slice(0, MAX_MESSAGE_CHARS));
  const runs = tokens.slice(QUOTE_TOKENS - 1).map((_, index) => tokens.slice(index, index + QUOTE_TOKENS).join(" "));
  return [...tokens.filter((token) => /[a-z][A-Z]|\w_\w/.test(token)), ...runs.filter((run) => /[^\p{L} ]/u.test(run))];
}

function tokensOf(text: string): string[] {
  return text.match(/[\p{L}\d_]+|[^\s`'"]/gu) ?? [];
}
