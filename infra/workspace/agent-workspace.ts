import { type CommandOptions, type CommandResult, quote } from "../../schemas/command.ts";
import { clipMiddle, listSome, paragraphs } from "../../schemas/text.ts";
import { changedPaths } from "../git/changes.ts";
import { isLockfile, isManifest, relockCommand } from "../project/manifests.ts";
import { openSetUp, runWithNetwork, type Setup, SetupFailure } from "./setup.ts";
import type { Site } from "./site.ts";
import { MAX_SNAPSHOT_BYTES, Snapshots } from "./snapshots.ts";
import { OutputTooLarge, Workspace } from "./workspace.ts";

const OUTPUT_CHARS = 4000;

interface Opened {
  workspace: Workspace;
  snapshots: Snapshots;
}

/** An agent's workspace. It opens while the model thinks, and is set up again when its manifests change. */
export class AgentWorkspace {
  readonly dir: string;
  #opened: Promise<Opened>;
  #files: string;
  readonly #staleManifests = new Set<string>();

  constructor(
    private readonly site: Site,
    private readonly setup: Setup,
    files: string,
  ) {
    this.dir = site.run.repository.dir;
    this.#files = files;
    // Manifests that cannot be set up are the agent's to mend, and it needs a workspace to do that.
    this.#opened = this.#open(files, files).catch((error) => {
      if (!(error instanceof SetupFailure) || files === site.run.base) throw error;
      return this.#open(files, site.run.base);
    });
    this.#opened.catch(() => {});
  }

  async run(command: string, options: CommandOptions): Promise<CommandResult> {
    return (await this.#opened).workspace.run(command, options);
  }

  async save({ refresh }: { refresh: boolean }): Promise<{ snapshot?: string; notice?: string }> {
    const before = this.#files;
    let notice: string | undefined;
    try {
      const snapshot = await (await this.#opened).snapshots.take();
      this.#files = snapshot?.commit ?? before;
      for (const path of snapshot?.changed ?? []) if (await this.#matters(path)) this.#staleManifests.add(path);
      if (refresh && this.setup.command && this.#staleManifests.size) notice = await this.#refresh();
    } catch (error) {
      if (!(error instanceof OutputTooLarge)) throw error;
      const megabytes = MAX_SNAPSHOT_BYTES / 2 ** 20;
      notice = `Your changes are over ${megabytes} MiB, so none since then are saved. Delete the large files or ignore them.`;
    }
    return { snapshot: this.#files === before ? undefined : this.#files, notice };
  }

  async close(): Promise<void> {
    await (await this.#opened.catch(() => undefined))?.workspace.close();
  }

  /** A lockfile that the project does not keep is only what some command left behind. */
  async #matters(path: string): Promise<boolean> {
    if (!isManifest(path, this.setup.command)) return false;
    return !isLockfile(path) || (await this.site.repository.tree(this.site.run.base)).has(path);
  }

  async #open(files: string, manifests: string): Promise<Opened> {
    const workspace = await openSetUp(this.site, this.setup, this.site.run.base, files, manifests);
    return { workspace, snapshots: new Snapshots(workspace, files) };
  }

  async #refresh(): Promise<string> {
    const stale = [...this.#staleManifests];
    this.#staleManifests.clear();
    const cause = `You changed ${listSome(stale, 5)}, so set-up ran again`;
    try {
      const files = await this.#relock(stale);
      const rewritten = (await changedPaths(this.site.repository.git, this.#files, files)).map(({ path }) => path);
      const opened = await this.#open(files, files);
      await opened.workspace.succeed((await this.#opened).workspace);
      [this.#opened, this.#files] = [Promise.resolve(opened), files];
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

  /** The agent has no network, so lockfiles are brought into line with its manifests here. Returns the commit. */
  async #relock(stale: string[]): Promise<string> {
    const files = this.#files;
    const relock = relockCommand(stale, await this.site.repository.tree(files));
    if (!relock) return files;
    const workspace = await Workspace.open(this.site, { head: files, files, network: true });
    try {
      await runWithNetwork(workspace, `cd ${quote(workspace.root)} && ${relock}`);
      // Only lockfiles are wanted from it, and Go has none until its first dependency.
      await workspace.chore("git clean -fdq --exclude=go.sum");
      const commit = (await new Snapshots(workspace, files).take())?.commit ?? files;
      await this.site.repository.bring(commit);
      return commit;
    } finally {
      await workspace.close();
    }
  }
}
