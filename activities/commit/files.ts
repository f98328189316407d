import type { Committed } from "../../schemas/work.ts";
import type { Step } from "../step.ts";

/** Commits texts on the head, by their paths from the repository's root. Null removes a file. */
export async function commitFiles(
  step: Step,
  files: Record<string, string | null>,
  message: string,
): Promise<Committed> {
  const { head } = step.run;
  const repository = await step.repository();
  await repository.bring(head);
  const entries = Object.entries(files).map(async ([path, input]) =>
    input === null
      ? { mode: "0", id: "0".repeat(head.length), path }
      : { mode: "100644", id: await repository.git.text(["hash-object", "-w", "--stdin"], { input }), path },
  );
  return repository.commit(await repository.treeWith(head, await Promise.all(entries)), head, `${message}\n`);
}
