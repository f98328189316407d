import * as z from "zod";
import { DIMENSIONS, DOCUMENTS, VIEWS } from "./documents.ts";

export const Document = z.enum(DOCUMENTS);
export const GateName = z.enum(["research", "requirements", "final"]);

/** Why a document is to be written again. `rewrite` is for a readiness under 60. */
export const Cause = z.enum(["feedback", "critics", "rewrite", "gaps", "edits", "upstream"]);
export type Cause = z.infer<typeof Cause>;

/** A link that is missing, and the document that has to make it. */
export const Gap = z.object({ document: Document, text: z.string() });
export type Gap = z.infer<typeof Gap>;

/** `ref` names the critic's whole opinion. */
export const Voice = z.object({ view: z.enum(VIEWS), rating: z.number(), ref: z.string() });
export type Voice = z.infer<typeof Voice>;

export const Discussion = z.object({
  gate: GateName,
  edition: z.number(),
  voices: z.array(Voice),
  hasConsensus: z.boolean(),
  /** Only at the end. */
  scores: z.record(z.enum(DIMENSIONS), z.number()).optional(),
  /** Why the documents do not pass, and those of them that go back. Both are empty if they pass. */
  objections: z.array(z.string()),
  flagged: z.array(Document),
});
export type Discussion = z.infer<typeof Discussion>;

export const Spec = z.object({
  /** From the repository's root. Empty until it has been chosen. */
  folder: z.string(),
  /** Rises whenever a document changes, so that a discussion says nothing about any other text. */
  edition: z.number(),
  /** The names of each one's stored result, and of its files as code rendered them. */
  documents: z.partialRecord(Document, z.object({ result: z.string(), files: z.string(), version: z.number() })),
  index: z.string().optional(),
  due: z.partialRecord(Document, z.array(Cause)),
  /** A person's commits have been taken in, and not yet looked at. */
  hasEdits: z.boolean(),
  traceability: z.number(),
  gaps: z.array(Gap),
  discussions: z.array(Discussion),
  /** A person's feedback. `entry` is its position in the run's guidance. */
  revisions: z.array(z.object({ on: z.string(), gist: z.string(), entry: z.number() })),
});
export type Spec = z.infer<typeof Spec>;
