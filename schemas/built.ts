import * as z from "zod";
import { BuildConfig } from "./build-config.ts";
import { Network } from "./network.ts";

/** What a build is asked to do. */
export const BuildOrder = z.object({
  /** What `waggle.yaml` says or detection found, with the flags laid over it. */
  recipe: BuildConfig,
  isDetected: z.boolean(),
  hermetic: z.boolean(),
  /** The full names of each image. */
  tags: z.record(z.string(), z.array(z.string())),
  push: z.boolean(),
});
export type BuildOrder = z.infer<typeof BuildOrder>;

/** A folder's `sha256` is that of what `sha256sum` prints for its files in the order of their paths: in-toto's `dirHash`. */
export const Output = z.object({
  path: z.string(),
  kind: z.enum(["file", "folder"]),
  sha256: z.string(),
  bytes: z.number(),
});
export type Output = z.infer<typeof Output>;

/** The digest is null where the builder chose it and did not say. */
export const BaseImage = z.object({ name: z.string(), digest: z.string().nullable() });
export type BaseImage = z.infer<typeof BaseImage>;

export const BuiltImage = z.object({
  name: z.string(),
  /** That of its manifest or, for several platforms, of its index. A registry knows it by the same. */
  digest: z.string(),
  bytes: z.number(),
  platforms: z.array(z.string()),
  builder: z.enum(["buildah", "buildkit"]),
  bases: z.array(BaseImage),
  tags: z.array(z.string()),
  /** Those of its tags that a registry has taken. */
  pushed: z.array(z.string()),
});
export type BuiltImage = z.infer<typeof BuiltImage>;

/** What came of a build, as users and their programs see it. */
export const Built = z.object({
  hermetic: z.boolean(),
  network: Network,
  sandbox: z.string(),
  startedAt: z.string(),
  finishedAt: z.string(),
  outputs: z.array(Output),
  images: z.array(BuiltImage),
  sbom: z.object({ sha256: z.string(), components: z.number(), notCovered: z.array(z.string()) }).nullable(),
  provenance: z.object({ sha256: z.string() }).nullable(),
  /** The name of a stored `Inventory`. Nothing is kept of a build that failed the secrets check. */
  stored: z.string().nullable(),
});
export type Built = z.infer<typeof Built>;

export const StoredFile = z.object({ sha256: z.string(), bytes: z.number(), offset: z.number() });
export type StoredFile = z.infer<typeof StoredFile>;

/** All that a build has stored. The contents lie end to end in `pieces`, and the other texts are names of blobs. */
export const Inventory = z.object({
  format: z.literal(1),
  pieces: z.array(z.string()),
  contents: z.array(StoredFile),
  files: z.array(z.object({ path: z.string(), sha256: z.string(), isExecutable: z.boolean() })),
  lockfiles: z.array(z.object({ path: z.string(), gitBlob: z.string() })),
  sbom: z.string(),
  log: z.string(),
});
export type Inventory = z.infer<typeof Inventory>;

/** What `--out` writes beside the outputs. */
export const PAPERS = {
  sbom: "sbom.cdx.json",
  provenance: "provenance.json",
  statements: "statements.intoto.jsonl",
  log: "build.log",
};

export function archiveName(image: string): string {
  return `${image}.image.tar`;
}
