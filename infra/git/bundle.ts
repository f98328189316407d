import { type Git, objectFormat } from "./git.ts";

/** Where a run's commits are kept between workers: one bundle for each commit. */
export interface BundleStore {
  put(commit: string, bundle: Buffer): Promise<void>;
  get(commit: string): Promise<Buffer>;
}

/** A git bundle of one commit, from a pack of what it has beyond its parent. */
export function bundleOf(commit: string, parent: string, pack: Buffer): Buffer {
  const version = objectFormat(commit) === "sha1" ? "# v2 git bundle" : "# v3 git bundle\n@object-format=sha256";
  return Buffer.concat([Buffer.from(`${version}\n-${parent}\n${commit} HEAD\n\n`), pack]);
}

/** Brings a commit and its missing parents into a repository. A pack may come from a sandbox, so git checks it. */
export async function importCommit(git: Git, commit: string, bundles: BundleStore): Promise<void> {
  if (await git.hasCommit(commit)) return;
  const bundle = await bundles.get(commit);
  const packStart = bundle.indexOf("\n\n") + 2;
  const parent = bundle.toString("latin1", 0, packStart).match(/^-(\w+)/m)?.[1];
  if (parent) await importCommit(git, parent, bundles);
  await git.bytes(["unpack-objects", "-q", "--strict"], { input: bundle.subarray(packStart) });
}

/** Stores a commit for others, who have its ancestor `known` or can get it. */
export async function shareCommit(git: Git, commit: string, known: string, bundles: BundleStore): Promise<void> {
  const pack = await git.bytes(["pack-objects", "--revs", "--thin", "--stdout", "-q"], {
    input: `${commit}\n^${known}\n`,
  });
  await bundles.put(commit, bundleOf(commit, known, pack));
}
