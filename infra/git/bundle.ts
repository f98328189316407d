import { type Git, objectFormat } from "./git.ts";

/** Where a run's commits are kept between workers: one bundle for each commit. */
export interface BundleStore {
  put(commit: string, bundle: Buffer): Promise<void>;
  get(commit: string): Promise<Buffer>;
  /** A part of an upload. */
  read(name: string): Promise<Buffer>;
}

/** A git bundle of one commit, from a pack of what it has beyond its parent. */
export function bundleOf(commit: string, parent: string, pack: Buffer): Buffer {
  const version = objectFormat(commit) === "sha1" ? "# v2 git bundle" : "# v3 git bundle\n@object-format=sha256";
  return Buffer.concat([Buffer.from(`${version}\n-${parent}\n${commit} HEAD\n\n`), pack]);
}

/** Brings a commit and its missing parents into a repository. A pack may come from a sandbox, so git checks it. */
export async function importCommit(git: Git, commit: string, bundles: BundleStore): Promise<void> {
  if (await git.hasCommit(commit)) return;
  const { parent, pack } = partsOf(await bundles.get(commit));
  if (parent) await importCommit(git, parent, bundles);
  await git.bytes(["unpack-objects", "-q", "--strict"], { input: pack });
}

/** Throws `Lost` unless a worker that has only the `known` commits could get this one, which then joins them. */
export async function assertShared(commit: string, known: Set<string>, bundles: BundleStore): Promise<void> {
  if (known.has(commit)) return;
  const { parent } = partsOf(await bundles.get(commit));
  if (parent) await assertShared(parent, known, bundles);
  known.add(commit);
}

/** Stores a commit for others, who have its ancestor `known` or can get it. */
export async function shareCommit(git: Git, commit: string, known: string, bundles: BundleStore): Promise<void> {
  const pack = await git.bytes(["pack-objects", "--revs", "--thin", "--stdout", "-q"], {
    input: `${commit}\n^${known}\n`,
  });
  await bundles.put(commit, bundleOf(commit, known, pack));
}

function partsOf(bundle: Buffer): { parent: string | undefined; pack: Buffer } {
  const packStart = bundle.indexOf("\n\n") + 2;
  return { parent: bundle.toString("latin1", 0, packStart).match(/^-(\w+)/m)?.[1], pack: bundle.subarray(packStart) };
}
