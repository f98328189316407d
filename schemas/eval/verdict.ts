import * as z from "zod";
import type { TestReport } from "../test-report.ts";
import { listSome, oneLine } from "../text.ts";

export interface TestOutcome {
  /** What the runner calls the test, and then the other ways in which task files write that. */
  names: string[];
  status: "passed" | "failed" | "skipped";
}

/** What the hidden tests did on one tree. */
export interface Examined {
  outcomes: TestOutcome[];
  report: TestReport | null;
  hasPassed: boolean;
  /** Why not all that the tests had to say was heard. */
  trouble?: { kind: "setup" | "stopped" | "clipped"; text: string };
}

/** What a solution has to achieve, as far as the reference fix achieves it on this machine. */
export const Proof = z.object({
  failToPass: z.array(z.string()),
  passToPass: z.array(z.string()),
  /** How often a test to mend has to pass, where several tests have its name. */
  passes: z.array(z.tuple([z.string(), z.number()])),
  /** Listed tests that do not pass here even with the reference fix. */
  excused: z.array(z.string()),
  /** With no list to go by, the whole command has to pass, as it does with the reference fix. */
  mustPassWhole: z.boolean(),
  /** The runner's summary has to account for every test. */
  mustFinish: z.boolean(),
  /** A file that set-up installs, and in which an agent could read the fix. */
  copyOfFix: z.string().optional(),
});
export type Proof = z.infer<typeof Proof>;

/** `unjudged` says nothing about the change, and `unfinished` is a run that something other than its task has stopped. */
export const Verdict = z.object({
  verdict: z.enum(["solved", "unsolved", "unjudged", "unfinished"]),
  why: z.string(),
});
export type Verdict = z.infer<typeof Verdict>;

export interface Listed {
  FAIL_TO_PASS?: string[];
  PASS_TO_PASS?: string[];
  /** An id that is no test's whole name may be a part of one. */
  mayBeParts?: boolean;
}

/** Holds a task against its tests' results `before` the reference fix and `after` it. Returns why not, if it is unfit. */
export function prove(listed: Listed, before: Examined, after: Examined[]): Proof | string {
  const settled = after[0] ?? before;
  const trouble = (before.trouble?.kind === "setup" ? [before] : [settled, ...after]).find(
    (each) => each.trouble,
  )?.trouble;
  if (trouble) return trouble.text;
  if (settled.outcomes.length === 0) return "the hidden tests' output names no test: have the command list each one";
  const [was, now] = [new Results(before), (after.length ? after : [before]).map((each) => new Results(each))];
  const [reference = was] = now;
  const passesNow = (name: string): boolean => now.every((results) => results.passes(name));
  const resolve = (ids: string[] = []): string[] => [
    ...new Set(ids.flatMap((id) => reference.resolve(id, listed.mayBeParts))),
  ];
  const steady = reference.names.filter(passesNow);

  const named = resolve(listed.FAIL_TO_PASS);
  const failToPass = named.length ? named : steady.filter((name) => !was.passes(name));
  const unmet = after.length ? failToPass.filter((name) => !passesNow(name)) : [];
  if (unmet.length) return `with the reference fix, ${reference.describe(unmet)}`;
  if (failToPass.every((name) => was.passes(name))) return "no hidden test fails before the fix and passes after it";

  const given = resolve(listed.PASS_TO_PASS);
  // With no reference fix, a test that is missing may be in a file that only a fix lets load.
  const isExcused = (name: string): boolean => !passesNow(name) && (after.length > 0 || was.has(name));
  const excused = given.filter(isExcused);
  // A list whose names are not this runner's must not make the task easier.
  const found = !listed.PASS_TO_PASS || excused.length ? steady.filter((name) => was.has(name)) : [];
  const required = new Set(failToPass);
  return {
    ...{ failToPass, excused },
    passes: failToPass.flatMap((name) => (reference.passCount(name) > 1 ? [[name, reference.passCount(name)]] : [])),
    passToPass: [...new Set([...given.filter((name) => !isExcused(name)), ...found])].filter(
      (name) => !required.has(name),
    ),
    mustPassWhole: !listed.PASS_TO_PASS && after.length > 0 && after.every(({ hasPassed }) => hasPassed),
    mustFinish: after.length > 0 && after.every(({ report }) => report?.complete),
  };
}

/** Set-up that fails is taken to be the solution's fault, so the caller has to have seen it work without that. */
export function verdictOf(proof: Proof, examined: Examined): Verdict {
  const { trouble, report, hasPassed } = examined;
  const unsolved = (why: string): Verdict => ({ verdict: "unsolved", why });
  const [results, passes] = [new Results(examined), new Map(proof.passes)];
  const unmet = [...proof.failToPass, ...proof.passToPass].filter((name) => !results.passes(name, passes.get(name)));
  if (trouble && trouble.kind !== "clipped") return unsolved(trouble.text);
  if (trouble && !unmet.some((name) => results.fails(name))) return { verdict: "unjudged", why: trouble.text };
  if (unmet.length) return unsolved(results.describe(unmet));
  if (proof.mustFinish && !report?.complete) return unsolved("the hidden tests did not run to their end");
  if (proof.mustPassWhole && !hasPassed)
    return unsolved("the hidden tests' command fails, and passes with the reference fix");
  return { verdict: "solved", why: "" };
}

/** Outcomes by every name that a test goes by. A name that several tests share passes only if none of them fails. */
class Results {
  readonly names: string[];
  readonly #byName = new Map<string, TestOutcome[]>();

  constructor(private readonly examined: Examined) {
    this.names = [...new Set(examined.outcomes.map(({ names }) => names[0] ?? ""))];
    for (const outcome of examined.outcomes) {
      for (const name of outcome.names) {
        if (!this.#byName.has(name)) this.#byName.set(name, []);
        this.#byName.get(name)?.push(outcome);
      }
    }
  }

  has(name: string): boolean {
    return this.#byName.has(name);
  }

  passes(name: string, times = 1): boolean {
    return this.passCount(name) >= times && !this.fails(name);
  }

  passCount(name: string): number {
    return this.#byName.get(name)?.filter(({ status }) => status === "passed").length ?? 0;
  }

  fails(name: string): boolean {
    return Boolean(this.#byName.get(name)?.some(({ status }) => status === "failed"));
  }

  /** The names that an id stands for. One that stands for none is returned as it is. */
  resolve(id: string, mayBePart = false): string[] {
    if (this.has(id.trim()) || !mayBePart) return [id.trim()];
    const found = this.examined.outcomes.flatMap(({ names: [name = ""] }) => (name.includes(id) ? name : []));
    return found.length ? found : [id];
  }

  describe(unmet: string[]): string {
    const failed = unmet.filter((name) => this.fails(name));
    const shown = (failed.length ? failed : unmet).map((name) => oneLine(name, 120));
    return `${failed.length ? "failed" : "did not run"}: ${listSome(shown, 3)}`;
  }
}
