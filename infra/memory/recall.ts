import MiniSearch from "minisearch";
import { type MemoryEntry, newestFirst } from "../../schemas/memory.ts";
import { termsOf } from "./terms.ts";

/** A long task says what it is about at its start or its end. What lies between is mostly logs and code. */
const HEAD_CHARS = 6000;
const TAIL_CHARS = 2000;
/** Up to this many terms, a query is taken as typed by a person, who abbreviates. */
const SHORT_QUERY_TERMS = 3;

export interface Query {
  text: string;
  /** Paths from the root of the repository. */
  files?: string[];
}

/** The entries that share a word or a file with the query, best first. Of equals, the newer comes first. */
export function recall(entries: MemoryEntry[], query: Query, most: number): MemoryEntry[] {
  const scores = scoreByWords(entries, query.text);
  const files = new Set(query.files);
  const fileBonus = Math.max(1, ...scores.values()) / 2;
  return entries
    .map((entry, position) => {
      const score = scores.get(position) ?? 0;
      return { entry, score: entry.files.some((file) => files.has(file)) ? 2 * score + fileBonus : score };
    })
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score || newestFirst(a.entry, b.entry))
    .slice(0, most)
    .map(({ entry }) => entry);
}

/** Scores by position in `entries`. */
function scoreByWords(entries: MemoryEntry[], text: string): Map<number, number> {
  const isLong = text.length > HEAD_CHARS + TAIL_CHARS;
  const terms = [...new Set(termsOf(isLong ? `${text.slice(0, HEAD_CHARS)} ${text.slice(-TAIL_CHARS)}` : text))];
  if (!terms.length) return new Map();
  const index = new MiniSearch({ fields: ["text", "files"], tokenize: indexedTerms });
  index.addAll(entries.map(({ text, files }, id) => ({ id, text, files: files.join(" ") })));
  const shortestPrefix = terms.length > SHORT_QUERY_TERMS ? 4 : 3;
  const found = index.search(text, { tokenize: () => terms, prefix: (term) => term.length >= shortestPrefix });
  return new Map(found.map(({ id, score }) => [id, score]));
}

/** One Chinese character can be a word, and so a whole query. */
function indexedTerms(text: string): string[] {
  return [...termsOf(text), ...(text.match(/\p{sc=Han}/gu) ?? [])];
}
