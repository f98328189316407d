import { hostname } from "node:os";
import { join } from "node:path";
import { blobNames } from "../infra/bus/blobs.ts";
import { Checkout } from "../infra/git/checkout.ts";
import { REACH_MS } from "../infra/git/fetch.ts";
import { Git } from "../infra/git/git.ts";
import { type Contents, packParcel, planUpload } from "../infra/git/upload.ts";
import { digest } from "../infra/system/files.ts";
import type { Repository, RunState } from "../schemas/run-state.ts";
import { type Parcel, Upload } from "../schemas/upload.ts";
import type { Client } from "./client.ts";

const WORTH_TELLING_MS = 2000;

/** Stores what workers on other machines need of a run's base, and returns the repository as they are to know it. */
export async function uploadBase(client: Client, { repository, base, pool }: RunState): Promise<Repository> {
  const { bus, home, say } = client;
  const reach = async (remote: string, commits: string[]): Promise<boolean> => {
    const answer = await bus.workers.askPool<boolean>(pool, { type: "reach", remote, commits }, REACH_MS * 2);
    return typeof answer !== "string" && answer.value;
  };
  const contents = await planUpload(await Checkout.find(repository.path, home.env), base, home.env, reach);
  // It serves only that day's runs, so that an old one can be deleted with no fear of a run that is just starting.
  const folder = `${blobNames.uploads}/${digest(contents, new Date().toISOString().slice(0, 10))}`;
  const telling = setTimeout(() => say("Uploading the base for the workers."), WORTH_TELLING_MS);
  try {
    const upload = (await findWhole(client, folder)) ?? (await store(client, repository.path, folder, contents));
    return { ...repository, host: hostname(), upload };
  } finally {
    clearTimeout(telling);
  }
}

async function findWhole({ bus: { blobs } }: Client, folder: string): Promise<string | undefined> {
  const name = `${folder}/index`;
  if (!(await blobs.about(name))) return undefined;
  const pieces = Upload.parse(await blobs.getJson(name)).parcels.flatMap((parcel) => parcel.pieces);
  if ((await Promise.all(pieces.map((piece) => blobs.about(piece)))).every(Boolean)) return name;
  await blobs.remove(name);
  return undefined;
}

async function store(
  { bus: { blobs }, home }: Client,
  root: string,
  folder: string,
  contents: Contents[],
): Promise<string> {
  const parcels: Parcel[] = [];
  for (const each of contents) {
    parcels.push(
      await packParcel(Git.asUser(join(root, each.path), home.env), each, (piece) => blobs.add(folder, piece)),
    );
  }
  await blobs.put(`${folder}/index`, Buffer.from(JSON.stringify({ format: 1, parcels } satisfies Upload)));
  return `${folder}/index`;
}
