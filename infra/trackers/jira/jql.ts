import { TrackerError } from "../../../schemas/failure.ts";

const TOKEN = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\\.|["'()\\]|\border\s+by\b/gis;

/** The open issues with a label, among those of the user's query. Nothing in either can widen the search. */
export function labelledJql(query: string | undefined, label: string): string {
  const condition = conditionOf(query ?? "").trim();
  const parts = [condition && `(${condition})`, `labels = ${literal(label)}`, "statusCategory != Done"];
  return `${parts.filter(Boolean).join(" AND ")} ORDER BY created ASC`;
}

export function literal(text: string): string {
  return JSON.stringify(text);
}

/** A query without its order, which cannot stand in brackets. */
function conditionOf(query: string): string {
  let depth = 0;
  for (const { 0: token, index } of query.matchAll(TOKEN)) {
    if (depth === 0 && /^order/i.test(token)) return query.slice(0, index);
    if (token === "(") depth++;
    if (token === ")") depth--;
    if (depth < 0 || /^["'\\]$/.test(token)) throw unbalanced();
  }
  if (depth > 0) throw unbalanced();
  return query;
}

function unbalanced(): TrackerError {
  return new TrackerError("refused", "The JQL has a bracket or a quote without its partner. Try it in Jira's search.");
}
