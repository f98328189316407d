import { readFileSync, statSync, utimesSync } from "node:fs";
import { readdir, rename } from "node:fs/promises";
import { join } from "node:path";
import { type CommandOptions, type CommandResult, type Excess, outputOf, quote } from "../../schemas/command.ts";
import type { Contact, Network } from "../../schemas/network.ts";
import { contactsLine, networkAdvice } from "../../schemas/network-wording.ts";
import { changedPaths } from "../git/changes.ts";
import { writeGitFolder } from "../git/git-folder.ts";
import { SUBMODULE_MODE } from "../git/tree.ts";
import { masked } from "../sandbox/masking.ts";
import { diskExcess } from "../sandbox/watchdog.ts";
import { isDiskLow } from "../system/disk.ts";
import { removeFolder } from "../system/files.ts";
import { makeScratch } from "../system/scratch.ts";
import { Cell } from "./cell.ts";
import { type Access, type Interior, layOut, pathInside, SEALED } from "./interior.ts";
import { baseLayer, type Site } from "./site.ts";

const CHORE = { timeoutMs: 600_000, keepBytes: 32 * 1024 * 1024, isOurs: true };

/** A folder that lies in a layer cannot be renamed, so a checkout is copied as long as that is quick. */
const MOST_FILES_TO_COPY = 2000;

/** What tools make of their own accord, and is never part of a change. */
const NEVER_WORK = [
  ...["node_modules/", ".nyc_output/", ".eslintcache", ".venv/", "*.egg-info/", "__pycache__/"],
  ...[".pytest_cache/", ".mypy_cache/", ".ruff_cache/", ".gradle/"],
];

export interface WorkspacePlan {
  /** What `HEAD` is inside. */
  head: string;
  /** The commit that the files are taken from. */
  files: string;
  /** What set-up left: a folder with `files`, `home` and `outputs`. */
  setupLayer?: string;
  /** For set-up. With it, the files are all there on the host and not spread over layers. */
  access?: Access;
}

/** A checkout in a sandbox. Nothing on the host ever runs git on it, or follows a link in it. */
export class Workspace {
  /** The root of the files, and the snapshots' git folder, as commands see them. */
  readonly root: string;
  readonly snapshotGitDir: string;
  /** The folder on the host that has all that was written in the root. */
  readonly ownFiles: string;
  /** Why its processes were last killed during a chore. */
  excess: Excess | undefined;
  #cell: Cell | undefined;
  readonly #cells: Cell[] = [];
  readonly #secrets: string[] = [];

  private constructor(
    readonly site: Site,
    readonly folder: string,
    private readonly interior: Interior,
  ) {
    this.root = pathInside(site, interior.files);
    this.snapshotGitDir = pathInside(site, interior.snapshots);
    this.ownFiles = interior.files.source;
  }

  static async open(site: Site, plan: WorkspacePlan): Promise<Workspace> {
    const [base] = await Promise.all([baseLayer(site), site.repository.bring(plan.head)]);
    await site.repository.bring(plan.files);
    const folder = makeScratch(site.home);
    const setup = (name: string): string[] => (plan.setupLayer ? [join(plan.setupLayer, name)] : []);
    const isSmall = (await site.repository.tree(site.run.base)).paths.length <= MOST_FILES_TO_COPY;
    const copiesCheckout = (isSmall && !site.onlyLooks) || Boolean(plan.access);
    const layers = { checkout: join(base, "files"), files: setup("files"), home: setup("home") };
    const workspace = new Workspace(site, folder, layOut(site, folder, layers, copiesCheckout));
    try {
      await workspace.#writeGitFolders(base, setup("outputs"));
      await workspace.restart(plan.access ?? SEALED);
      await workspace.#fill(plan);
      return workspace;
    } catch (error) {
      await workspace.close();
      throw error;
    }
  }

  /** The network that its latest sandbox really has: `host`, where what was asked for cannot be enforced. */
  get network(): Network {
    return this.#cells.at(-1)?.network ?? "none";
  }

  /** The hosts that its sandboxes have asked the allow-list's proxy for. It can still be read after `close`. */
  get contacts(): Contact[] {
    return this.#cells.flatMap(({ contacts }) => contacts);
  }

  /** For a command that has failed with this output: the hosts that it was kept from and the fix, or "". */
  networkAdvice(output: string): string {
    const cell = this.#cells.at(-1);
    return cell?.network === "allowlist" ? networkAdvice(cell.contacts, output, cell.allowed) : "";
  }

  /** Runs a command in the folder that the run was started in. `otherwise` runs first if that folder is gone. */
  async run(command: string, options: CommandOptions, otherwise = "exit"): Promise<CommandResult> {
    const folder = quote(join(this.root, this.site.run.repository.dir));
    const result = await this.#run(`cd ${folder} || ${otherwise}; ${command}`, options, this.site.signal);
    return { ...masked(result, this.#secrets), excess: result.excess ?? (await this.#diskExcess()) };
  }

  /**
   * Runs one of Waggle's own scripts in the root, and returns its output. It goes on after a cancellation, so that
   * the work can be saved, and git in it heeds no settings that an agent wrote to its home.
   */
  async chore(script: string, options: Partial<CommandOptions> = {}): Promise<Buffer> {
    const start = `set -eo pipefail; cd ${quote(this.root)}; export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1`;
    const attempt = (): Promise<CommandResult> => this.#run(`${start}\n${script}`, { ...CHORE, ...options });
    let result = await attempt();
    if (result.excess) {
      // It was killed together with something that a command had left running.
      this.excess = result.excess;
      if (result.excess.of === "disk") throw new Error(`No space left on device: it ${result.excess.text}.`);
      await this.#run(`rm -f ${quote(this.snapshotGitDir)}/index.lock`, CHORE);
      result = await attempt();
    }
    if (result.exitCode !== 0) throw new Error(`A step in the workspace failed: ${outputOf(result).slice(-1000)}`);
    if (result.skippedBytes) throw new OutputTooLarge();
    return result.head;
  }

  /** For a script whose output is separated by NULs. */
  async list(script: string): Promise<string[]> {
    return (await this.chore(script)).toString().split("\0").slice(0, -1);
  }

  /** Ends every process inside, and starts a new sandbox on the same files. */
  async restart(access: Access): Promise<void> {
    await this.stop();
    this.#secrets.push(...(access.env?.secrets ?? []));
    this.#cell = await Cell.start(this.site, this.interior, this.folder, access);
    this.#cells.push(this.#cell);
    for (const text of this.#cell.warnings) await this.site.report?.({ type: "notice", text });
  }

  /** Closes another workspace, and takes over what it had in its temporary folder. */
  async succeed(old: Workspace): Promise<void> {
    await old.stop();
    const [from, to] = [old.interior.tmp.source, this.interior.tmp.source];
    for (const name of await readdir(from).catch(() => []))
      await rename(join(from, name), join(to, name)).catch(() => {});
    await old.close();
  }

  async stop(): Promise<void> {
    const cell = this.#cell;
    this.#cell = undefined;
    await cell?.close();
    if (cell?.contacts.length)
      await this.site.report?.({ type: "network", text: contactsLine(cell.contacts), contacts: cell.contacts });
  }

  /** Nobody waits for its files to go, unless their room is needed. The janitor gets any that stay. */
  async close(): Promise<void> {
    await this.stop().finally(async () => {
      const isUrgent = isDiskLow(this.site.home.work);
      const removing = removeFolder(this.folder);
      if (isUrgent) await removing;
      else removing.catch(() => {});
    });
  }

  #run(command: string, options: CommandOptions, signal?: AbortSignal): Promise<CommandResult> {
    if (!this.#cell) throw new Error("The workspace is closed.");
    return this.#cell.run(command, options, signal);
  }

  /** A command can fill a disk and end between two looks of the watchdog. */
  async #diskExcess(): Promise<Excess | undefined> {
    if (!isDiskLow(this.folder)) return undefined;
    const bytes = await this.site.sandbox.watchdog.blame(this.folder);
    return bytes ? diskExcess(bytes) : undefined;
  }

  async #writeGitFolders(base: string, outputs: string[]): Promise<void> {
    const { site, interior } = this;
    const index = join(base, "index");
    const shallow = await site.repository.mirror.shallowCommits();
    const files = {
      index: readFileSync(index),
      "packed-refs": readFileSync(join(base, "tags")),
      "objects/info/alternates": interior.objects.map((place) => `${pathInside(site, place)}\n`).join(""),
      "info/exclude": [...NEVER_WORK, ...outputs.map((file) => readFileSync(file, "utf8")), ""].join("\n"),
      ...(shallow && { shallow }),
    };
    const { atime, mtime } = statSync(index);
    for (const folder of [join(interior.files.source, ".git"), interior.snapshots.source]) {
      writeGitFolder(folder, site.run.base, files);
      // Git compares the content of any file that is not older than the index.
      utimesSync(join(folder, "index"), atime, mtime);
    }
  }

  /** Moves from the base to the plan's commits, which costs as much as the difference and no more. */
  async #fill({ head, files }: WorkspacePlan): Promise<void> {
    const inside = (place: Interior["files"]): string => quote(pathInside(this.site, place));
    const snapshots = quote(this.snapshotGitDir);
    const ours = `git --git-dir=${snapshots} --work-tree=.`;
    const { copies } = this.interior;
    const hasMoved = head !== this.site.run.base;
    const steps = [
      // The checkout gets new times: git goes by whole seconds, and looks twice only at a file as young as its index.
      ...copies.map(({ from, to, isCheckout }) => `cp -RPf${isCheckout ? "" : "p"}  ${inside(from)}/. ${inside(to)}`),
      copies.length && "git update-index -q --refresh",
      // Git leaves a submodule's files behind, where checks would find them and the next snapshot would add them.
      ...(await submodulesGoneIn(this.site, files)).map((path) => `rm -rf ${quote(`./${path}`)}`),
      hasMoved && `git reset -q --hard ${head}`,
      (copies.length || hasMoved) && `cp -p .git/index ${snapshots}/index`,
      files !== head && `${ours} read-tree -u --reset ${files}`,
      files !== head && `${ours} ls-files -z --cached --ignored --exclude-standard | git update-index -z --add --stdin`,
    ].filter(Boolean);
    if (steps.length) await this.chore(steps.join("\n"));
  }
}

async function submodulesGoneIn({ repository, run: { base } }: Site, commit: string): Promise<string[]> {
  if (commit === base || !(await repository.tree(base)).entries.some(({ mode }) => mode === SUBMODULE_MODE)) return [];
  const changes = await changedPaths(repository.git, base, commit);
  return changes.flatMap(({ path, oldMode, newMode }) =>
    oldMode === SUBMODULE_MODE && newMode !== oldMode ? path : [],
  );
}

export class OutputTooLarge extends Error {
  override readonly name = "OutputTooLarge";
}
