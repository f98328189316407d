import * as z from "zod";
import { Command, Duration } from "../config-fields.ts";

const Text = z.string("expected text").regex(/\S/, "it is empty");
const Word = z.string("expected text").trim();
/** Git takes a patch that has lost its last line break for a damaged one. */
const Patch = Text.transform((patch) => (patch.endsWith("\n") ? patch : `${patch}\n`));
const Paths = z
  .array(Word.regex(/^(?!\/|(.*\/)?\.\.(\/|$))./, "expected a path inside the package"), "expected a list of paths")
  .min(1, "it is empty");

/** SWE-bench keeps its lists as JSON inside a string. */
const TestIds = z.preprocess(
  (value) => (typeof value === "string" ? parsedOr(value) : value),
  z.array(z.string(), "expected a list of tests' names, or such a list as JSON in a string"),
);

const SHARED = {
  instance_id: z.preprocess(
    (id) => (typeof id === "number" ? String(id) : id),
    Word.regex(/^\P{C}{1,200}$/u, "expected one line of up to 200 characters"),
  ),
  problem_statement: Text,
  FAIL_TO_PASS: TestIds.optional(),
  PASS_TO_PASS: TestIds.optional(),
  /** The set-up command, and the check that the run has to pass. */
  setup: Command.optional(),
  test: Command.optional(),
};
const HIDDEN = { run: Command.optional(), timeout: Duration.optional() };

/** A commit of a repository, in SWE-bench's fields. Those that are not named here are passed over. */
export const RepositoryTask = z
  .object({
    ...SHARED,
    repo: Word.min(1, "it is empty"),
    base_commit: Word.regex(/^[^\s:+^*-][^\s:*]*$/, "expected a commit's id"),
    patch: Patch.optional(),
    test_patch: Patch,
    hidden: z.object(HIDDEN).optional(),
  })
  .refine((task) => task.patch || task.FAIL_TO_PASS?.length, {
    path: ["FAIL_TO_PASS"],
    message: "name the tests here, or give the fix as patch",
  });
export type RepositoryTask = z.infer<typeof RepositoryTask>;

const Release = z.object({
  version: Word.regex(/^\w[\w.+!-]*$/, "expected one exact version"),
  sha256: Word.toLowerCase().regex(/^[0-9a-f]{64}$/, "expected 64 hexadecimal digits"),
});
export type Release = z.infer<typeof Release>;

/** A published package at a version with a fault. A later version has the fix in `source`, and the hidden tests. */
export const PackageTask = z.object({
  ...SHARED,
  registry: z.enum(["npm", "pypi"], "expected npm or pypi"),
  package: Word.regex(/^(@\w[\w.-]*\/)?\w[\w.-]*$/, "expected a package's name"),
  buggy: Release,
  fixed: Release,
  source: Paths,
  hidden: z.object({ ...HIDDEN, files: Paths }),
});
export type PackageTask = z.infer<typeof PackageTask>;

export type Task = RepositoryTask | PackageTask;

/** Text that is not JSON is returned as it is. */
export function parsedOr(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
