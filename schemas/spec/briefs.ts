import * as z from "zod";
import { briefKind } from "../brief-kind.ts";
import { Cause, Document, GateName, Voice } from "./state.ts";

/** `files` names each document's stored files, and `voices` are those of the last discussion. */
const material = { folder: z.string(), files: z.partialRecord(Document, z.string()), voices: z.array(Voice) };

export const SPEC_BRIEFS = [
  briefKind("spec-writing", {
    ...material,
    /** Where that discussion was. */
    gate: GateName,
    document: Document,
    causes: z.array(Cause),
    /** The names of the results that it may refer to. */
    results: z.partialRecord(Document, z.string()),
    gaps: z.array(z.string()),
    /** The position of a person's request in the guidance. */
    feedback: z.number().optional(),
  }),
  /** Of the voices, a critic has only its own. */
  briefKind("spec-discussion", { ...material, gate: GateName, view: Voice.shape.view, isRepeat: z.boolean() }),
] as const;
