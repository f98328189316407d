import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const COMMITTER = ["-c", "user.name=GitHub", "-c", "user.email=noreply@example.com", "-c", "commit.gpgSign=false"];

/** A repository's git. It is polled, so a tip is read without a process, and what two commits give is worked out once. */
export class Bare {
  #known = new Map();

  constructor(path, env, defaultBranch, parent) {
    this.path = path;
    this.env = env;
    mkdirSync(path, { recursive: true });
    if (parent) this.git("clone", "-q", "--bare", "--template=", parent.path, ".");
    else this.#init(defaultBranch);
  }

  tip(branch) {
    const [loose, packed] = [join(this.path, "refs/heads", branch), join(this.path, "packed-refs")];
    if (existsSync(loose)) return readFileSync(loose, "utf8").trim();
    const lines = existsSync(packed) ? readFileSync(packed, "utf8").split("\n") : [];
    return lines.find((line) => line.endsWith(` refs/heads/${branch}`))?.split(" ")[0];
  }

  /** Keeps a pull request's head where GitHub does, also when it comes from a fork. */
  keepHead(number, from, commit) {
    if (from === this) this.git("update-ref", `refs/pull/${number}/head`, commit);
    else this.git("fetch", "-q", "--no-auto-gc", from.path, `+${commit}:refs/pull/${number}/head`);
  }

  /** Nothing if either commit is not here. */
  distance(base, head) {
    return this.#once(`distance ${base} ${head}`, () => {
      const { status, stdout } = this.#run("rev-list", "--left-right", "--count", `${base}...${head}`, "--");
      const [behind, ahead] = stdout.split("\t").map(Number);
      return status === 0 ? { behind, ahead } : undefined;
    });
  }

  /** False for a conflict. */
  mergedTree(base, head) {
    return this.#once(`merge ${base} ${head}`, () => {
      const { status, stdout } = this.#run("merge-tree", "--write-tree", base, head);
      return status === 0 && stdout.trim();
    });
  }

  squash(branch, head, message) {
    const base = this.tip(branch);
    const commit = this.git(...COMMITTER, "commit-tree", this.mergedTree(base, head), "-p", base, "-m", message);
    this.git("update-ref", `refs/heads/${branch}`, commit, base);
    return commit;
  }

  git(...args) {
    const { status, stdout, stderr } = this.#run(...args);
    if (status !== 0) throw new Error(`git ${args.join(" ")} failed: ${stderr}`);
    return stdout.trim();
  }

  /** What `git init --bare` makes, without a process: most tests never push. */
  #init(defaultBranch) {
    for (const folder of ["objects/pack", "refs/heads"]) mkdirSync(join(this.path, folder), { recursive: true });
    writeFileSync(join(this.path, "HEAD"), `ref: refs/heads/${defaultBranch}\n`);
    writeFileSync(join(this.path, "config"), "[core]\nrepositoryformatversion = 0\nbare = true\n");
  }

  #run(...args) {
    return spawnSync("git", args, { cwd: this.path, env: this.env, encoding: "utf8" });
  }

  #once(key, work) {
    this.#known.set(key, this.#known.get(key) ?? work());
    return this.#known.get(key);
  }
}
