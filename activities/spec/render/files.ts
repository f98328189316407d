import { type DocumentName, fileOf } from "../../../schemas/spec/documents.ts";
import type { Contents } from "../../../schemas/spec/results.ts";
import { architectureFiles } from "./architecture.ts";
import { epicsText } from "./epics.ts";
import { briefText, requirementsText, researchText } from "./product.ts";

/** Texts by their paths from the spec's folder. A document's own file comes first. */
export type Files = Record<string, string>;

const RENDERERS: { [Name in DocumentName]: (result: NonNullable<Contents[Name]>) => Files | string } = {
  research: researchText,
  brief: briefText,
  requirements: requirementsText,
  architecture: architectureFiles,
  epics: epicsText,
};

export function filesOf<Name extends DocumentName>(document: Name, result: NonNullable<Contents[Name]>): Files {
  const rendered = RENDERERS[document](result);
  const files = typeof rendered === "string" ? { [fileOf(document)]: rendered } : rendered;
  return Object.fromEntries(Object.entries(files).map(([path, text]) => [path, `${text}\n`]));
}
