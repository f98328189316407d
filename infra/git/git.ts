import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { Refusal } from "../../schemas/failure.ts";
import type { Variables } from "../../schemas/provider.ts";
import { launch } from "../system/launcher.ts";

export type ObjectFormat = "sha1" | "sha256";

export interface GitOptions {
  input?: string | Uint8Array;
  env?: Variables;
  timeoutMs?: number;
  enoughBytes?: number;
}

/** Variables that would point git at another repository, as they do inside a hook. */
const REDIRECTING = /^GIT_(DIR|WORK_TREE|COMMON_DIR|INDEX_FILE|PREFIX|NAMESPACE|(ALTERNATE_)?OBJECT_DIRECTOR(Y|IES))$/;
const NOTHING_ELSE_RUNS = [
  "core.hooksPath=/dev/null",
  "core.fsmonitor=false",
  "gc.auto=0",
  "maintenance.auto=false",
].flatMap((setting) => ["-c", setting]);

export class GitError extends Error {
  override readonly name = "GitError";
}

/** Runs git on the host, in one folder, with no hooks and no prompts. */
export class Git {
  constructor(
    private readonly cwd: string,
    private readonly env: Variables,
  ) {}

  /** With the user's settings, for work in their own repository. */
  static asUser(cwd: string, env: Variables, more: Variables = {}): Git {
    const kept = Object.entries(env).filter(([name]) => !REDIRECTING.test(name));
    return new Git(cwd, { ...Object.fromEntries(kept), ...more });
  }

  /** With nobody's settings, for Waggle's own repositories. */
  static bare(gitDir: string, { PATH }: Variables, more: Variables = {}): Git {
    return new Git(gitDir, { PATH, GIT_DIR: ".", GIT_CONFIG_GLOBAL: "/dev/null", GIT_CONFIG_NOSYSTEM: "1", ...more });
  }

  async bytes(args: string[], { input = "", env, ...limits }: GitOptions = {}): Promise<Buffer> {
    const { stdout, stderr, error } = await launch({
      file: "git",
      args: [...NOTHING_ELSE_RUNS, ...args],
      cwd: this.cwd,
      env: { ...this.env, GIT_TERMINAL_PROMPT: "0", ...env },
      input,
      ...limits,
    });
    if (!error) return stdout;
    if (error.code === "ENOENT") throw new Refusal(`Cannot run git in ${this.cwd}. Install git, and check the folder.`);
    throw new GitError(
      `git ${args.find((word) => /^[a-z-]+$/.test(word) && word !== "-c")} failed: ${stderr.toString().trim() || error.message}`,
    );
  }

  /** For output that may not fit in memory. */
  async *stream(args: string[], input: string): AsyncGenerator<Uint8Array> {
    const child = spawn("git", [...NOTHING_ELSE_RUNS, ...args], { cwd: this.cwd, env: this.env });
    const ended = Promise.all([once(child, "close"), text(child.stderr)]);
    ended.catch(() => {});
    child.stdin.on("error", () => {}).end(input);
    try {
      yield* child.stdout;
      const [[code], complaint] = await ended;
      if (code !== 0) throw new GitError(`git ${args[0]} failed: ${complaint.trim()}`);
    } finally {
      child.kill();
    }
  }

  async text(args: string[], options?: GitOptions): Promise<string> {
    return (await this.bytes(args, options)).toString().replace(/\n$/, "");
  }

  /** For output that is separated by NULs. */
  async list(args: string[], options?: GitOptions): Promise<string[]> {
    return (await this.bytes(args, options)).toString().split("\0").slice(0, -1);
  }

  /** For a command whose failure is an answer. */
  async maybe(args: string[], options?: GitOptions): Promise<string | undefined> {
    return this.text(args, options).catch((error) => {
      if (error instanceof GitError) return undefined;
      throw error;
    });
  }

  /** The object that a user's text names, if it names one. */
  resolve(revision: string): Promise<string | undefined> {
    return this.maybe(["rev-parse", "--verify", "--quiet", "--end-of-options", revision]);
  }

  async isAncestor(earlier: string, later: string): Promise<boolean> {
    return (await this.maybe(["merge-base", "--is-ancestor", earlier, later])) !== undefined;
  }

  /** The tags in a commit's history, in the form of `packed-refs`. */
  async tagsBeneath(commit: string): Promise<string> {
    return String(
      await this.bytes(["for-each-ref", "--format=%(objectname) %(refname)", `--merged=${commit}`, "refs/tags"]),
    );
  }

  async hasCommit(commit: string): Promise<boolean> {
    return (await this.maybe(["cat-file", "-e", `${commit}^{commit}`])) !== undefined;
  }
}

export function objectFormat(commit: string): ObjectFormat {
  return commit.length === 64 ? "sha256" : "sha1";
}

/** The variables that make someone the author and the committer, at a fixed time if one is given. */
export function identity({ name, email }: { name: string; email: string }, atMs?: number): Record<string, string> {
  const who = { GIT_AUTHOR_NAME: name, GIT_AUTHOR_EMAIL: email, GIT_COMMITTER_NAME: name, GIT_COMMITTER_EMAIL: email };
  if (atMs === undefined) return who;
  const date = `@${Math.floor(atMs / 1000)} +0000`;
  return { ...who, GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date };
}

export const WAGGLE_AUTHOR = { name: "Waggle", email: "waggle@localhost" };
