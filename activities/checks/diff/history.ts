import { changesBetween } from "../../../infra/git/changes.ts";
import type { Git } from "../../../infra/git/git.ts";
import { readBlobs } from "../../../infra/git/tree.ts";
import type { FileChange } from "../../../schemas/change.ts";
import { readableText } from "../../../schemas/encoding.ts";
import { type Examiner, scannerOf } from "../examiner.ts";
import type { Problem } from "./problem.ts";
import { newSecrets } from "./secrets.ts";
import { lineFinder } from "./source/scan.ts";

const ADVICE = "It would be pushed with the branch. Rewrite that commit, and revoke the secret if it is real.";

/** The secrets in the messages of the commits that would be pushed, and those that a later commit has taken out. */
export async function secretsInHistory(examiner: Examiner, atHead: Problem[], pushed?: string): Promise<Problem[]> {
  const { base, head } = examiner.run;
  const [{ git }, scanner] = [await examiner.repository(), scannerOf(examiner)];
  const log = await git.list([
    "log",
    "-z",
    "--ignore-missing",
    "--format=%H %P%n%B",
    head,
    `^${base}`,
    `^${pushed || base}`,
    "--",
  ]);
  const problems: Problem[] = [];
  for (const entry of log) {
    const [commit = "", ...parents] = entry.slice(0, entry.indexOf("\n")).trim().split(" ");
    const add = (kind: string, path: string, line?: number): void => {
      const message = `The ${path ? "commit" : "message of"} ${commit.slice(0, 12)} holds a secret (${kind}). ${ADVICE}`;
      problems.push({ path, line, message, blocking: true, secret: kind, commit });
    };
    for (const { kind } of await scanner.find(entry, "")) add(kind, "");
    // The whole change has been read already.
    if (commit === head && parents.every((parent) => parent === base)) continue;
    for await (const changes of changesIn(git, commit, parents)) {
      for (const change of changes.filter(({ path }) => !atHead.some((known) => known.secret && known.path === path)))
        for (const { kind, start } of await newSecrets(change, scanner))
          add(kind, change.path, lineFinder(change.after ?? "")(start));
    }
  }
  return problems;
}

/** What a commit has that none of its parents has. */
async function* changesIn(git: Git, commit: string, parents: string[]): AsyncGenerator<FileChange[]> {
  if (parents.length < 2) return yield* changesBetween(git, parents[0] ?? (await git.text(["mktree"])), commit);
  for (const path of await git.list(["diff-tree", "-r", "-c", "-z", "--name-only", "--no-commit-id", commit])) {
    const blobs = path.includes("\n")
      ? []
      : await readBlobs(
          git,
          [commit, ...parents].map((each) => `${each}:${path}`),
        );
    const [after = null, ...befores] = blobs.map((bytes) => bytes && readableText(bytes));
    yield [{ status: "modified", path, oldPath: path, before: befores.join("\n"), after, addedLines: [] }];
  }
}
