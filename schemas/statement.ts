import * as z from "zod";

export const STATEMENT_TYPE = "https://in-toto.io/Statement/v1";
export const PROVENANCE = "https://slsa.dev/provenance/v1";

/** What in-toto calls a resource descriptor. */
export const Resource = z.looseObject({
  name: z.string().optional(),
  digest: z.record(z.string(), z.string()),
  annotations: z.record(z.string(), z.unknown()).optional(),
});
export type Resource = z.infer<typeof Resource>;

export const Statement = z.object({
  _type: z.literal(STATEMENT_TYPE),
  subject: z.array(Resource).min(1),
  predicateType: z.string(),
  predicate: z.looseObject({}),
});
export type Statement = z.infer<typeof Statement>;

/** A signed statement, as a run keeps it. `digest` is the SHA-256 of the statement, and `envelope` a stored name. */
export const Signed = z.object({
  kind: z.enum(["run", "build", "sbom", "release"]),
  commit: z.string(),
  digest: z.string(),
  envelope: z.string(),
});
export type Signed = z.infer<typeof Signed>;

export function commitSubject(commit: string, tree: string): Resource {
  return { name: "commit", digest: { gitCommit: commit, gitTree: tree } };
}
