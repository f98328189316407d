import { setTimeout as sleep } from "node:timers/promises";
import { changesBetween } from "../../../infra/git/changes.ts";
import type { FileChange } from "../../../schemas/change.ts";
import { type Examiner, scannerOf, secretModeOf } from "../examiner.ts";
import { type Traits, traitsOf } from "../guard/traits.ts";
import { integrity } from "./integrity.ts";
import { unreadTests, withShortLines } from "./long-lines.ts";
import type { Problem } from "./problem.ts";
import { secrets } from "./secrets.ts";
import { stubs } from "./stubs.ts";
import { changesSurface } from "./survey.ts";

/** What is kept of a change, once its texts have been let go. */
export interface Diff extends Record<"integrity" | "stubs" | "secrets", Problem[]> {
  paths: string[];
  /** Those that a file was moved away from too. */
  touched: string[];
  traits: Traits[];
  isPublic: boolean;
}

export async function readDiff(examiner: Examiner): Promise<Diff> {
  const { base, head, environment } = examiner.run;
  const commands = environment?.checks.flatMap(({ run }) => run ?? []) ?? [];
  const repository = await examiner.repository();
  await repository.bring(head);
  const batches: Diff[] = [];
  for await (const changes of changesBetween(repository.git, base, head))
    batches.push(await readBatch(examiner, changes, commands));
  return {
    paths: batches.flatMap(({ paths }) => paths).sort(),
    touched: [...new Set(batches.flatMap(({ touched }) => touched))].sort(),
    integrity: batches.flatMap(({ integrity }) => integrity),
    stubs: batches.flatMap(({ stubs }) => stubs),
    secrets: batches.flatMap(({ secrets }) => secrets),
    traits: batches.flatMap(({ traits }) => traits),
    isPublic: batches.some(({ isPublic }) => isPublic),
  };
}

export async function readBatch(examiner: Examiner, whole: FileChange[], commands: string[]): Promise<Diff> {
  const changes = whole.map(withShortLines);
  return {
    paths: changes.map(({ path }) => path),
    touched: changes.flatMap(({ path, oldPath }) => [path, oldPath]),
    integrity: await afterOthers(() => [...integrity(changes, commands), ...whole.flatMap(unreadTests)]),
    stubs: await afterOthers(() => stubs(changes)),
    secrets: secretModeOf(examiner) === "off" ? [] : await secrets(whole, scannerOf(examiner)),
    traits: await afterOthers(() => changes.map(traitsOf)),
    isPublic: await afterOthers(() => changes.some(changesSurface)),
  };
}

/** A large file keeps the process busy for seconds, so heartbeats get their turn in between. */
async function afterOthers<T>(work: () => T): Promise<T> {
  await sleep(0);
  return work();
}
