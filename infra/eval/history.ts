import { isUtf8 } from "node:buffer";
import { basename } from "node:path";
import type { RepositoryTask } from "../../schemas/eval/task.ts";
import { taskText } from "../../schemas/eval/task-text.ts";
import { isAmongTests } from "../../schemas/eval/test-files.ts";
import { isTestCode, languageOf } from "../../schemas/source-paths.ts";
import { changedPaths } from "../git/changes.ts";
import type { Checkout } from "../git/checkout.ts";
import { patchBetween } from "./patches.ts";

const MOST_COMMITS = 5000;
/** A larger commit is seldom one task. */
const MOST_FILES = 30;
const MAX_PATCH_BYTES = 512 * 1024;

/** The commits up to HEAD that change source and tests together, newest first, as tasks that are still to be proven. */
export async function* fixCommits(checkout: Checkout): AsyncGenerator<RepositoryTask> {
  const { git, path } = checkout;
  const listing = ["rev-list", "--parents", "--min-parents=1", "--max-parents=1", `--max-count=${MOST_COMMITS}`];
  for (const line of (await git.text([...listing, await checkout.pin(undefined)])).split("\n").filter(Boolean)) {
    const [commit = "", parent = ""] = line.split(" ");
    const changes = await changedPaths(git, parent, commit);
    const paths = changes.map((change) => change.path);
    const [tests, others] = [paths.filter(isAmongTests), paths.filter((each) => !isAmongTests(each))];
    const addsTests = changes.some((change) => change.status !== "deleted" && isTestCode(change.path));
    if (paths.length > MOST_FILES || !addsTests || !others.some(languageOf)) continue;
    const [fix, hidden] = [
      await patchBetween(git, parent, commit, others),
      await patchBetween(git, parent, commit, tests),
    ];
    // JSON holds only Unicode.
    if (![fix, hidden].every((bytes) => isUtf8(bytes) && bytes.length <= MAX_PATCH_BYTES)) continue;
    const message = await git.text([
      "log",
      "-1",
      "--no-show-signature",
      "--encoding=UTF-8",
      "--format=%B",
      commit,
      "--",
    ]);
    const [patch, test_patch] = [fix.toString(), hidden.toString()];
    yield {
      ...{ instance_id: `${basename(path)}-${commit.slice(0, 12)}`, repo: path, base_commit: parent },
      ...{ problem_statement: taskText(message, patch, test_patch), patch, test_patch },
    };
  }
}
