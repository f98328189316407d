import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { hostname } from "node:os";
import { join } from "node:path";
import { Lost, messageOf, RunFailure, Unreachable } from "../../schemas/failure.ts";
import type { Repository } from "../../schemas/run-state.ts";
import { type Parcel, Upload } from "../../schemas/upload.ts";
import { isDiskFullError } from "../system/disk.ts";
import { publishFolder } from "../system/files.ts";
import type { Home } from "../system/home.ts";
import { withScratch } from "../system/scratch.ts";
import { type BundleStore, importCommit } from "./bundle.ts";
import { fetchCommit } from "./fetch.ts";
import { Git, GitError, objectFormat } from "./git.ts";
import { writeGitFolder } from "./git-folder.ts";
import { RemoteRepository } from "./remote-repository.ts";
import { unpackParcel } from "./upload.ts";

/** A repository's bases and their history on this machine. They come from its path, from what was uploaded, from its remote, or from the run that built them. */
export class Mirror {
  readonly folder: string;
  #upload: Promise<Upload> | undefined;

  constructor(
    private readonly home: Home,
    private readonly repository: Repository,
    base: string,
    private readonly store: BundleStore,
  ) {
    this.folder = join(home.work, "mirrors", `${repository.id}-${objectFormat(base)}`);
  }

  /** `path` is that of a submodule, or empty. */
  async add(commit: string, path = ""): Promise<void> {
    if (existsSync(join(this.folder, refOf(commit)))) return;
    if (!path && (await this.#grow(commit))) return;
    if (!existsSync(this.folder))
      await publishFolder(this.folder, async (draft) =>
        writeGitFolder(draft, commit, { HEAD: "ref: refs/heads/none\n" }),
      );
    const source = join(this.repository.path, path);
    try {
      if (!isOnThisMachine(this.repository)) throw new GitError(`It is on ${this.repository.host}.`);
      await this.#fetch(source, commit);
    } catch (error) {
      const parcel = await this.#parcelAt(path);
      const { remote } = this.repository;
      if (remote && !path && parcel?.commit !== commit) await this.#addFrom(remote, commit);
      else if (parcel) await this.#unpack(parcel);
      else throw unreadable(commit, source, error);
    }
  }

  /** Returns whether it is a base that a run has built. A pull request moves on from that, to bases of its remote. */
  async #grow(commit: string): Promise<boolean> {
    const { stem, remote } = this.repository;
    if (!stem || commit === stem.root) return false;
    await this.add(stem.root);
    const git = Git.bare(this.folder, this.home.env);
    try {
      await importCommit(git, commit, this.store);
    } catch (error) {
      if (remote && error instanceof Lost && error.what === commit) return false;
      throw error;
    }
    await git.text(["update-ref", refOf(commit), commit]);
    return true;
  }

  async #addFrom(remote: string, commit: string): Promise<void> {
    const source = await RemoteRepository.open(this.home, remote, this.folder, { GIT_DIR: "." });
    await source.fetch(`+${commit}:${refOf(commit)}`, ["--update-shallow"]);
  }

  /** Fetches what a shallow clone has left out of a commit's history. */
  async deepen(remote: string, commit: string): Promise<void> {
    if (!(await this.shallowCommits())) return;
    const source = await RemoteRepository.open(this.home, remote, this.folder, { GIT_DIR: "." });
    await source.fetch(commit, ["--unshallow"]);
  }

  /** Whether the user had this submodule checked out. */
  async hasSubmodule(path: string): Promise<boolean> {
    if (this.repository.upload) return Boolean(await this.#parcelAt(path));
    return isOnThisMachine(this.repository) && existsSync(join(this.repository.path, path, ".git"));
  }

  /** Where the history is cut off, if the user's clone is shallow. */
  shallowCommits(): Promise<string | undefined> {
    return readFile(join(this.folder, "shallow"), "utf8").catch(() => undefined);
  }

  async #parcelAt(path: string): Promise<Parcel | undefined> {
    const { upload } = this.repository;
    if (!upload) return undefined;
    this.#upload ??= this.store.read(upload).then((bytes) => Upload.parse(JSON.parse(bytes.toString())));
    return (await this.#upload).parcels.find((parcel) => parcel.path === path);
  }

  async #unpack(parcel: Parcel): Promise<void> {
    const { remote = "", needs } = parcel;
    for (const commit of needs.filter((each) => !existsSync(join(this.folder, refOf(each))))) {
      await this.#fetch(remote, commit).catch((error) => {
        // It was in reach when the run began, so it may be again, or be for another worker.
        throw isDiskFullError(error)
          ? error
          : new Unreachable(`The worker cannot fetch from ${remote}. ${messageOf(error)}`);
      });
    }
    await withScratch(this.home, async (scratch) => {
      const shallow = ((await this.shallowCommits()) ?? "") + parcel.shallow;
      writeGitFolder(scratch, parcel.commit, {
        "objects/info/alternates": `${join(this.folder, "objects")}\n`,
        "packed-refs": parcel.tags,
        ...(shallow && { shallow }),
      });
      await unpackParcel(parcel, scratch, this.store, this.home.env);
      await this.#fetch(scratch, parcel.commit);
    });
  }

  /** A partial clone cannot give its history, but it has the files that it has checked out. */
  async #fetch(source: string, commit: string): Promise<void> {
    const git = Git.asUser(this.folder, this.home.env, { GIT_DIR: "." });
    const fetch = (depth: string): Promise<void> => fetchCommit(git, source, `+${commit}:${refOf(commit)}`, [depth]);
    // The second try is for a worker on the same disk that was in the way.
    await fetch("--update-shallow")
      .catch(() => fetch("--update-shallow"))
      .catch(() => fetch("--depth=1"));
  }
}

export function isOnThisMachine({ host }: Repository): boolean {
  return host === undefined || host === hostname();
}

function refOf(commit: string): string {
  return `refs/bases/${commit}`;
}

function unreadable(commit: string, source: string, error: unknown): unknown {
  if (error instanceof Lost || isDiskFullError(error)) return error;
  return new RunFailure("setup", `The worker cannot read the commit ${commit} from ${source}. ${messageOf(error)}`);
}
