import { existsSync } from "node:fs";
import { appendFile, mkdir, readFile } from "node:fs/promises";
import { join, posix, resolve } from "node:path";
import { Refusal } from "../../schemas/failure.ts";
import type { Variables } from "../../schemas/provider.ts";
import { formatBytes } from "../../schemas/size.ts";
import type { Parcel } from "../../schemas/upload.ts";
import type { BundleStore } from "./bundle.ts";
import type { Checkout } from "./checkout.ts";
import { Git } from "./git.ts";
import { SUBMODULE_MODE, Tree } from "./tree.ts";

const MIB = 2 ** 20;
const PIECE_BYTES = 8 * MIB;
/** A smaller repository is uploaded in less time than it takes to ask about its remote. */
const WORTH_A_REMOTE_BYTES = 10 * MIB;
const MOST_HISTORY_BYTES = 500 * MIB;
const MOST_PARCEL_BYTES = 2048 * MIB;
const MOST_NEEDS = 10;

export type Contents = Omit<Parcel, "pieces">;
type Reach = (remote: string, commits: string[]) => Promise<boolean>;

/** What workers elsewhere need of a commit and its checked-out submodules. `reach` asks what they can fetch. */
export async function planUpload(
  checkout: Checkout,
  commit: string,
  env: Variables,
  reach: Reach,
): Promise<Contents[]> {
  return [await planHistory(checkout, commit, reach), ...(await planSubmodules(checkout.path, "", commit, env))];
}

/** Streams the pack into `store`, which returns the name of each piece. */
export async function packParcel(
  git: Git,
  contents: Contents,
  store: (piece: Buffer) => Promise<string>,
): Promise<Parcel> {
  const { commit, needs, shallow, tags } = contents;
  const revisions = [
    ...(shallow.match(/\w+/g) ?? []).map((each) => `--shallow ${each}`),
    ...[commit, ...(tags.match(/^\w+/gm) ?? []), ...needs.map((each) => `^${each}`)],
  ];
  const pieces: string[] = [];
  let [held, heldBytes]: [Uint8Array[], number] = [[], 0];
  for await (const chunk of git.stream(["pack-objects", "--revs", "--stdout", "-q"], `${revisions.join("\n")}\n`)) {
    held.push(chunk);
    heldBytes += chunk.length;
    if (heldBytes < PIECE_BYTES) continue;
    if (pieces.push(await store(Buffer.concat(held))) * PIECE_BYTES > MOST_PARCEL_BYTES) throw tooLarge();
    [held, heldBytes] = [[], 0];
  }
  if (heldBytes) pieces.push(await store(Buffer.concat(held)));
  return { ...contents, pieces };
}

export async function unpackParcel(parcel: Parcel, gitDir: string, store: BundleStore, env: Variables): Promise<void> {
  const pack = join(gitDir, "objects/pack/pack-upload.pack");
  await mkdir(join(gitDir, "objects/pack"), { recursive: true });
  for (const piece of parcel.pieces) await appendFile(pack, await store.read(piece));
  await Git.bare(gitDir, env).text(["index-pack", pack]);
}

async function planHistory({ git, path, remote }: Checkout, commit: string, reach: Reach): Promise<Contents> {
  const [counts, promisors, tags, shallow] = await Promise.all([
    git.text(["count-objects", "-v"]),
    git.maybe(["config", "--get-regexp", "^remote\\..*\\.promisor$|^extensions\\.partialclone$"]),
    git.tagsBeneath(commit),
    git
      .text(["rev-parse", "--git-path", "shallow"])
      .then((file) => readFile(resolve(path, file), "utf8").catch(() => "")),
  ]);
  const bytes = [...counts.matchAll(/^size(?:-pack)?: (\d+)/gm)].reduce(
    (sum, [, size]) => sum + Number(size) * 1024,
    0,
  );
  const whole = { path: "", commit, needs: [], shallow, tags };
  if (remote && (bytes > WORTH_A_REMOTE_BYTES || promisors)) {
    const needs = await pushedBeneath(git, commit, remote.name);
    const isOfUse = needs.length > 0 && needs.length <= MOST_NEEDS;
    if (isOfUse && (await reach(remote.url, needs))) return { ...whole, remote: remote.url, needs };
  }
  return promisors || bytes > MOST_HISTORY_BYTES ? withoutHistory("", commit) : whole;
}

/** The newest of a commit's ancestors that the remote has, or the commit itself. */
async function pushedBeneath(git: Git, commit: string, remote: string): Promise<string[]> {
  const unpushed = await git.text(["rev-list", "--boundary", commit, "--not", `--remotes=${remote}`]);
  return unpushed ? (unpushed.match(/(?<=^-)\w+/gm) ?? []) : [commit];
}

async function planSubmodules(root: string, path: string, commit: string, env: Variables): Promise<Contents[]> {
  const { entries } = await Tree.of(Git.asUser(join(root, path), env), commit);
  const present = entries
    .filter(({ mode }) => mode === SUBMODULE_MODE)
    .map((entry) => withoutHistory(posix.join(path, entry.path), entry.id))
    .filter((submodule) => existsSync(join(root, submodule.path, ".git")));
  const nested = await Promise.all(present.map((each) => planSubmodules(root, each.path, each.commit, env)));
  return [...present, ...nested.flat()];
}

function withoutHistory(path: string, commit: string): Contents {
  return { path, commit, needs: [], shallow: `${commit}\n`, tags: "" };
}

function tooLarge(): Refusal {
  return new Refusal(
    `The workers would need an upload of over ${formatBytes(MOST_PARCEL_BYTES)}. Push the base to a remote that they can fetch from.`,
  );
}
