import type { RunState } from "../run-state.ts";
import { oneLine } from "../text.ts";
import { type DocumentName, documentsAfter } from "./documents.ts";
import { firstDocumentOf, type Part } from "./feedback.ts";
import type { Cause, Spec } from "./state.ts";

const GIST_CHARS = 300;

export function specOf({ spec }: Pick<RunState, "spec">): Spec {
  const nothing = { documents: {}, due: {}, gaps: [], discussions: [], revisions: [] };
  return spec ?? { folder: "", edition: 0, hasEdits: false, traceability: 0, ...nothing };
}

export function hasDue({ due }: Spec): boolean {
  return Object.keys(due).length > 0;
}

export function withDue(spec: Spec, documents: DocumentName[], cause: Cause): Spec {
  const entries = documents.map((document) => [document, [...new Set([...(spec.due[document] ?? []), cause])]]);
  return { ...spec, due: { ...spec.due, ...Object.fromEntries(entries) } };
}

/** The document has a new version, so those that were built on the last one are due. */
export function withWritten(spec: Spec, document: DocumentName, stored: { result: string; files: string }): Spec {
  const { [document]: _, ...due } = spec.due;
  const documents = { ...spec.documents, [document]: { ...stored, version: nextVersion(spec, document) } };
  const builtOnIt = documentsAfter(document).filter((later) => documents[later]);
  return withDue({ ...spec, documents, due, edition: spec.edition + 1 }, builtOnIt, "upstream");
}

export function nextVersion({ documents }: Spec, document: DocumentName): number {
  return (documents[document]?.version ?? 0) + 1;
}

/** Every later agent is told of it, so that no revision undoes it. */
export function withFeedback(state: RunState, part: Part, text: string): Pick<RunState, "spec" | "guidance"> {
  const [spec, first] = [specOf(state), firstDocumentOf(part)];
  const revision = { on: part, gist: oneLine(text, GIST_CHARS), entry: state.guidance.length };
  return {
    spec: withDue({ ...spec, revisions: [...spec.revisions, revision] }, [first, ...documentsAfter(first)], "feedback"),
    guidance: [...state.guidance, `On the ${part}: ${text}`],
  };
}

/** A person's commits have changed these paths. What was said of the spec before no longer holds. */
export function withEdits(spec: Spec, paths: string[]): Spec {
  const isTouched = paths.some((path) => path.startsWith(`${spec.folder}/`));
  return isTouched ? { ...spec, edition: spec.edition + 1, hasEdits: true } : spec;
}

/** The names of the results, or of the files, of those among these documents that have been written. */
export function refsOf(
  { documents }: Spec,
  what: "result" | "files",
  among: readonly DocumentName[],
): Partial<Record<DocumentName, string>> {
  return Object.fromEntries(among.flatMap((name) => (documents[name] ? [[name, documents[name][what]]] : [])));
}
