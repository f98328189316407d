import { posix } from "node:path";
import { type CommandOptions, type CommandResult, excessNote, quote } from "../../schemas/command.ts";
import type { Saved, SaveOptions, Written } from "../../schemas/saved.ts";
import { clipMiddle, listSome, paragraphs } from "../../schemas/text.ts";
import { changedPaths } from "../git/changes.ts";
import { isLockfile, isManifest } from "../project/manifests.ts";
import { SEALED } from "./interior.ts";
import type { Needs, Quarters } from "./quarters.ts";
import { relock } from "./relock.ts";
import { openSetUp, type Setup, SetupFailure } from "./setup.ts";
import type { Site } from "./site.ts";
import { HoldsSecret, MAX_SNAPSHOT_BYTES, Snapshots } from "./snapshots.ts";
import { OutputTooLarge, type Workspace } from "./workspace.ts";

const HEAD_START_MS = 10;
const OUTPUT_CHARS = 4000;
const MOST_CHANGED_PATHS = 1000;
const TOO_LARGE = `Your changes are over ${MAX_SNAPSHOT_BYTES / 2 ** 20} MiB, and cannot be saved or submitted. Delete the large files, or add them to .gitignore.`;

interface Opened {
  workspace: Workspace;
  snapshots: Snapshots;
}

/** An agent's workspace. It opens while the model thinks or at its first use, and is set up again when its manifests change. */
export class AgentWorkspace {
  readonly dir: string;
  #opening: Promise<Opened> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #files: string;
  readonly #staleManifests = new Set<string>();
  readonly #credentials: string[] = [];

  /** `head` is what git inside compares the files with. */
  constructor(
    private readonly site: Site,
    private readonly setup: Setup,
    private readonly head: string,
    files: string,
  ) {
    this.dir = site.run.repository.dir;
    this.#files = files;
  }

  /** Starting a sandbox holds up this process, so the request that is about to go out gets a head start. */
  openSoon(): void {
    this.#timer ??= setTimeout(() => this.#opened.catch(() => {}), HEAD_START_MS);
  }

  async run(command: string, options: CommandOptions): Promise<CommandResult> {
    const { workspace } = await this.#opened;
    const result = await workspace.run(command, options, `cd ${quote(workspace.root)}`);
    if (result.excess?.of === "disk") await this.startOver();
    return result;
  }

  async save({ refresh, after }: SaveOptions): Promise<Saved> {
    const before = this.#files;
    const changed = await this.#snapshot(after);
    if (typeof changed === "string") return { notice: changed, isUnsaved: true };
    const refreshed = refresh && this.#staleManifests.size > 0 && (await this.#refresh());
    const notice = paragraphs(await this.#untoldExcess(), refreshed) || undefined;
    if (this.#files === before) return { notice };
    return { snapshot: this.#files, changed: changed.slice(0, MOST_CHANGED_PATHS), notice };
  }

  /** Gives the sandbox to an outside agent. From here on, no snapshot is taken of files that hold its credentials. */
  async admit({ access, ignore }: Needs): Promise<Quarters> {
    const opened = this.#opened;
    const { workspace } = await opened;
    const cwd = posix.join(workspace.root, this.dir).replace(/\/$/, "");
    const exclude = `tee -a .git/info/exclude >> ${quote(workspace.snapshotGitDir)}/info/exclude`;
    await workspace.chore(`mkdir -p .git/info ${quote(cwd)}; ${exclude}`, {
      input: Buffer.from(`\n${ignore.join("\n")}\n`),
    });
    this.#credentials.push(...(access.env?.secrets ?? []));
    await workspace.restart(access);
    const isGone = (): boolean => this.#opened !== opened;
    return {
      root: workspace.root,
      cwd,
      run: (command, options) => workspace.run(command, options),
      contacts: () => workspace.contacts,
      isGone,
      leave: async () => (isGone() ? undefined : workspace.restart(SEALED)),
    };
  }

  /** Goes on from the last snapshot, with nothing else that was in the sandbox. */
  async startOver(): Promise<void> {
    this.#opening = this.close().then(() => this.#openSomehow(this.#files));
    await this.#opened;
  }

  async close(): Promise<void> {
    clearTimeout(this.#timer);
    await (await this.#opening?.catch(() => undefined))?.workspace.close();
  }

  get #opened(): Promise<Opened> {
    this.#opening ??= this.#openSomehow(this.#files);
    return this.#opening;
  }

  /** Manifests that cannot be set up are the agent's to mend, and it needs a workspace to do that. */
  #openSomehow(files: string): Promise<Opened> {
    const { base } = this.site.run;
    return this.#open(files, files).catch(async (error) => {
      if (!(error instanceof SetupFailure) || files === base) throw error;
      await this.#noteManifests(await this.#changedBetween(base, files));
      return this.#open(files, base).catch((again) => {
        // The base of a new project has nothing to set up.
        if (!(again instanceof SetupFailure) || [base, files].includes(this.head)) throw again;
        return this.#open(files, this.head);
      });
    });
  }

  async #untoldExcess(): Promise<string | undefined> {
    const { workspace } = await this.#opened;
    const { excess } = workspace;
    workspace.excess = undefined;
    return excess && excessNote(excess);
  }

  async #open(files: string, manifests: string): Promise<Opened> {
    const workspace = await openSetUp(this.site, this.setup, this.head, files, manifests);
    return { workspace, snapshots: new Snapshots(workspace, files) };
  }

  /** Returns the paths that have changed, or why they cannot be saved. */
  async #snapshot(after: SaveOptions["after"]): Promise<string[] | string> {
    try {
      const { snapshots } = await this.#opened;
      const taking =
        after && this.#credentials.length === 0
          ? snapshots.takeQuickly(this.#fromRoot(after))
          : snapshots.take(this.#credentials);
      const { commit = this.#files, changed = [] } = (await taking) ?? {};
      this.#files = commit;
      await this.#noteManifests(changed);
      return changed;
    } catch (error) {
      if (error instanceof OutputTooLarge) return TOO_LARGE;
      if (!(error instanceof HoldsSecret)) throw error;
      return `Your credentials are in ${error.message}. Nothing can be saved or submitted until you take them out.`;
    }
  }

  /** Only a path that can mean nothing else. Any other write is found by its time. */
  #fromRoot(after: "command" | Written): Written | undefined {
    if (after === "command") return undefined;
    const path = after.path.replace(/^\.\//, "");
    const isPlain = !/(^|\/)\.{0,2}(\/|$)|\p{Cc}/u.test(path) && !(this.dir && path.startsWith(`${this.dir}/`));
    return isPlain ? { ...after, path: posix.join(this.dir, path) } : undefined;
  }

  async #noteManifests(changed: string[]): Promise<void> {
    const { command } = this.setup;
    for (const path of changed.filter((each) => command && isManifest(each, command))) {
      // A lockfile that the project does not keep is only what some command left behind.
      if (!isLockfile(path) || (await this.site.repository.tree(this.site.run.base)).has(path))
        this.#staleManifests.add(path);
    }
  }

  async #refresh(): Promise<string> {
    const stale = [...this.#staleManifests];
    this.#staleManifests.clear();
    const cause = `You changed ${listSome(stale, 5)}, so set-up ran again`;
    try {
      const files = await relock(this.site, this.setup, this.#files, stale);
      const rewritten = await this.#changedBetween(this.#files, files);
      const opened = await this.#open(files, files);
      await opened.workspace.succeed((await this.#opened).workspace);
      [this.#opening, this.#files] = [Promise.resolve(opened), files];
      const updated = rewritten.length ? ` It updated ${listSome(rewritten, 5)}.` : "";
      return `${cause}, and it succeeded.${updated} Background processes have ended, and ignored files are reset.`;
    } catch (error) {
      if (!(error instanceof SetupFailure)) throw error;
      return paragraphs(
        `${cause}, and it failed: ${error.message}. The checks cannot pass until it works.`,
        clipMiddle(error.output, OUTPUT_CHARS),
      );
    }
  }

  async #changedBetween(from: string, to: string): Promise<string[]> {
    return (await changedPaths(this.site.repository.git, from, to)).map(({ path }) => path);
  }
}
