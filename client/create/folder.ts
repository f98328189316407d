import { existsSync, readdirSync, realpathSync } from "node:fs";
import { isAbsolute, join, relative } from "node:path";
import { Checkout } from "../../infra/git/checkout.ts";
import { Git, identity } from "../../infra/git/git.ts";
import type { Home } from "../../infra/system/home.ts";
import { FEATURES_FILE } from "../../schemas/create/rules.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { Specification } from "./specification.ts";

/** What file managers leave in any folder that they have shown. */
const LITTER = [".DS_Store", "Thumbs.db", "desktop.ini"];

/** The folder that a project is created in. A repository around it is another project's. */
export class Folder {
  readonly path: string;
  readonly git: Git;

  constructor(
    private readonly home: Home,
    cwd: string,
  ) {
    this.path = realpathSync(cwd);
    this.git = Git.asUser(this.path, home.env);
  }

  get isRepository(): boolean {
    return existsSync(join(this.path, ".git"));
  }

  checkout(): Promise<Checkout> {
    return Checkout.find(this.path, this.home.env);
  }

  async head(): Promise<string | undefined> {
    return this.isRepository ? this.git.resolve("HEAD^{commit}") : undefined;
  }

  async hasProject(): Promise<boolean> {
    return this.isRepository && Boolean(await this.git.resolve(`HEAD:${FEATURES_FILE}`));
  }

  async branch(): Promise<string> {
    const ref = await this.git.maybe(["symbolic-ref", "--quiet", "HEAD"]);
    if (!ref) throw new Refusal(`${this.path} is on no branch. Switch to one: git switch main`);
    return ref.replace(/^refs\/heads\//, "");
  }

  /** The path from here, if it is in here. */
  inside(path: string | undefined): string | undefined {
    const near = path && (relative(this.path, path) || ".");
    return near && !/^\.\.(\/|$)/.test(near) && !isAbsolute(near) ? near : undefined;
  }

  /** Nothing but the specification may be there: not among the files, nor in the index, nor in the last commit. */
  async assertEmpty({ files }: Pick<Specification, "files">): Promise<void> {
    const own = files.map((file) => this.inside(file));
    const tracked = this.isRepository ? await this.git.list(["ls-files", "-z"]) : [];
    const committed = (await this.head()) ? await this.git.list(["ls-tree", "-r", "-z", "--name-only", "HEAD"]) : [];
    const other = this.#firstOther("", files) ?? [...tracked, ...committed].find((path) => !own.includes(path));
    if (other === undefined) return;
    throw new Refusal(
      `${this.path} is not empty: it has ${other}. Create the project in a new folder: mkdir app && waggle -C app create SPEC\n` +
        'To add to a project that exists, use "waggle run" or "waggle batch".',
    );
  }

  /** Makes it a repository, if it is none, whose last commit has the specification if that is in here. */
  async start({ files }: Specification): Promise<void> {
    const { git } = this;
    if (!this.isRepository) {
      const branch = (await git.maybe(["config", "init.defaultBranch"])) || "main";
      await git.text(["init", "--quiet", `--initial-branch=${branch}`]);
    }
    const own = files.flatMap((file) => this.inside(file) ?? []);
    if (own.length) await git.text(["update-index", "--add", "--", ...own]);
    const [tree, head] = [await git.text(["write-tree"]), await this.head()];
    if (head && tree === (await git.resolve("HEAD^{tree}"))) return;
    const env = identity((await (await this.checkout()).describe()).author);
    const message = ["-m", own.length ? "docs: add the specification" : "chore: start"];
    const commit = await git.text(["commit-tree", "--no-gpg-sign", tree, ...(head ? ["-p", head] : []), ...message], {
      env,
    });
    await git.text(["update-ref", "HEAD", commit, head ?? ""], { env });
  }

  #firstOther(folder: string, allowed: string[]): string | undefined {
    for (const entry of readdirSync(join(this.path, folder), { withFileTypes: true })) {
      const [near, whole] = [join(folder, entry.name), join(this.path, folder, entry.name)];
      if (near === ".git" || LITTER.includes(entry.name)) continue;
      const isAllowed = existsSync(whole) && allowed.includes(realpathSync(whole));
      const other = entry.isDirectory() ? this.#firstOther(near, allowed) : isAllowed ? undefined : near;
      if (other !== undefined) return other;
    }
    return undefined;
  }
}
