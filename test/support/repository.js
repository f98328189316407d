import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** A user's repository, on a branch that is not called main. */
export class Repository {
  constructor(path, env) {
    this.path = path;
    this.env = env;
  }

  static create(path, env, files, ...initOptions) {
    mkdirSync(path, { recursive: true });
    const repository = new Repository(path, env);
    repository.git("init", "-q", "-b", "trunk", ...initOptions);
    if (Object.keys(files).length) repository.commit(files);
    return repository;
  }

  /** A file whose content is null is left out. */
  write(files) {
    for (const [name, content] of Object.entries(files).filter(([, each]) => each !== null)) {
      mkdirSync(dirname(join(this.path, name)), { recursive: true });
      writeFileSync(join(this.path, name), content);
    }
  }

  commit(files = {}) {
    this.write(files);
    this.git("add", "-A");
    this.git("commit", "-qm", "chore: a step");
    return this.git("rev-parse", "HEAD");
  }

  bytes(...args) {
    return execFileSync("git", args, { cwd: this.path, env: this.env, stdio: "pipe", maxBuffer: 2 ** 28 });
  }

  git(...args) {
    return this.bytes(...args)
      .toString()
      .trim();
  }

  delivered(run, path) {
    return this.bytes("cat-file", "blob", `${run.branch}:${path}`);
  }

  changed(run) {
    return this.git("diff", "--name-only", "--no-renames", "-z", run.base, run.branch).split("\0").filter(Boolean);
  }
}
