import { DOCUMENTS, type DocumentName, INDEX_FILE } from "../../schemas/spec/documents.ts";
import { refsOf, withWritten } from "../../schemas/spec/progress.ts";
import type { Spec } from "../../schemas/spec/state.ts";
import { traceabilityOf } from "../../schemas/spec/traceability.ts";
import type { Committed } from "../../schemas/work.ts";
import { commitFiles } from "../commit/files.ts";
import type { Step } from "../step.ts";
import { filesOf } from "./render/files.ts";
import { indexText } from "./render/index-page.ts";
import { readContents, readOpinions, Shelf } from "./shelf.ts";

export interface Publication {
  spec: Spec;
  title: string;
  subject: string;
  /** A document's new result. Without one, only the index changes. */
  written?: { document: DocumentName; result: string };
}

/** Renders and commits a document with the index, and returns the spec as it then is. */
export async function publishSpec(step: Step, publication: Publication): Promise<Committed & { spec: Spec }> {
  const { spec: before, title, subject, written } = publication;
  const { blobs } = step.bus;
  const shelf = await Shelf.open(step, before.folder);
  const { spec: next, changes } = written ? await render(step, shelf, before, written) : { spec: before, changes: {} };
  // The numbers in a document that is out of date may point at anything.
  const current = DOCUMENTS.filter((name) => !next.due[name]?.includes("upstream"));
  const contents = await readContents(step, refsOf(next, "result", current));
  const spec = { ...next, ...traceabilityOf(contents) };
  const last = spec.discussions.at(-1);
  const opinions = await readOpinions(step, last?.edition === spec.edition ? last.voices : []);
  const edited = (await editedIn(shelf, before)).filter((name) => name !== written?.document);
  const index = { [INDEX_FILE]: `${indexText({ spec, title, contents, opinions, edited })}\n` };
  const committed = await commitFiles(step, { ...changes, ...(await shelf.replace(spec.index, index)) }, subject);
  return { ...committed, spec: { ...spec, index: await blobs.putJson(step.run.id, index) } };
}

async function render(
  { bus: { blobs }, run }: Step,
  shelf: Shelf,
  spec: Spec,
  { document, result }: NonNullable<Publication["written"]>,
): Promise<{ spec: Spec; changes: Record<string, string | null> }> {
  const files = filesOf(document, (await blobs.getJson(result)) as never);
  return {
    spec: withWritten(spec, document, { result, files: await blobs.putJson(run.id, files) }),
    changes: await shelf.replace(spec.documents[document]?.files, files),
  };
}

async function editedIn(shelf: Shelf, { documents }: Spec): Promise<DocumentName[]> {
  const pages = await Promise.all(DOCUMENTS.map((name) => shelf.pages(documents[name]?.files)));
  return DOCUMENTS.filter((_, index) => pages[index]?.some(({ rendered, text }) => text !== rendered));
}
