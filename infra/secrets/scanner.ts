import { runInNewContext } from "node:vm";
import { RunFailure } from "../../schemas/failure.ts";
import type { ProjectSecrets } from "../../schemas/secret-config.ts";
import { globMatcher } from "../policy/globs.ts";
import { MASK, merged, replaced } from "./known.ts";
import { findSecrets, knownIn, matchesOf, type Secret } from "./secrets.ts";

const PATTERNS_MS = 5000;

/** Finds secrets with a project's own rules and allow-list. That never allows one of Waggle's own keys. */
export class SecretScanner {
  readonly #rules: [string, RegExp][];
  readonly #allowed: RegExp[];
  readonly #isExempt: (path: string) => boolean;

  /** `dir` is the folder from which paths may also be written. */
  constructor({ rules = [], allow = {} }: ProjectSecrets = {}, dir = "") {
    this.#rules = rules.map(({ name, pattern }) => [name, new RegExp(pattern, "dgm")]);
    this.#allowed = (allow.patterns ?? []).map((pattern) => new RegExp(pattern));
    this.#isExempt = globMatcher(allow.paths ?? [], dir);
  }

  async find(text: string, path: string): Promise<Secret[]> {
    if (path && this.#isExempt(path)) return merged(knownIn(text));
    const usual = await findSecrets(text, path);
    if (this.#rules.length + this.#allowed.length === 0) return usual;
    const isSecret = ({ start, end }: Secret): boolean =>
      end > start && !this.#allowed.some((pattern) => pattern.test(text.slice(start, end)));
    return merged([...bounded(() => [...usual, ...matchesOf(this.#rules, text)].filter(isSecret)), ...knownIn(text)]);
  }

  readonly mask = async (text: string): Promise<string> => replaced(text, await this.find(text, ""), () => MASK);
}

/** A pattern that backtracks without end would hold up every run on the worker. */
function bounded<T>(work: () => T): T {
  try {
    return runInNewContext("work()", { work }, { timeout: PATTERNS_MS });
  } catch (error) {
    if ((error as { code?: string }).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    throw new RunFailure(
      "setup",
      `The patterns under "secrets" in waggle.yaml take over ${PATTERNS_MS / 1000}s on one file. Simplify them.`,
    );
  }
}
