import { evidenceOf } from "../../infra/bus/blobs.ts";
import { changedPaths } from "../../infra/git/changes.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { orderOf } from "../../schemas/release-rules.ts";
import { isFixture, isTestCode } from "../../schemas/source-paths.ts";
import { listSome } from "../../schemas/text.ts";
import { runCommands } from "../checks/run-commands.ts";
import { overlay } from "../commit/combine.ts";
import type { Step } from "../step.ts";
import { incidentOf, keepFiles } from "./incidents.ts";
import { judgeProof, type Outcome } from "./proof.ts";

const TEST_DATA = /(?:^|\/)(?:tests?|specs?|__tests__|e2e)\//;
const OTHER_PEOPLES = /(?:^|\/)(?:node_modules|vendor|third_party)\/|\.min\.js$/;
const MOST_LISTED = 200;

/** Closes a gap if a test of the fix, which is the head, fails on the bad commit, which is the base. */
export async function proveGap(step: Step, id: string): Promise<void> {
  const { bus, run } = step;
  if ((await incidentOf(step, id)).gap.proof) return;
  const files = await testFilesOf(step);
  const fixed = await outcomesOn(step, run.head);
  const tried = await outcomesOn(step, await overlay(step, run.base, run.head, files));
  const verdict = judgeProof({ fixed, tried, bad: await outcomesOn(step, run.base) });
  if (typeof verdict === "string") throw stillOpen(verdict);

  const { check, failed } = verdict;
  const outputOn = (outcomes: Outcome[]): string => outcomes.find(({ name }) => name === check)?.output ?? "";
  const kept = await keepFiles(step, id, { "proof/bad.log": outputOn(tried), "proof/fix.log": outputOn(fixed) });
  const listed = { files: files.slice(0, MOST_LISTED), failed: failed.slice(0, MOST_LISTED) };
  const proof = { fix: run.head, check, ...listed, run: run.id, at: new Date().toISOString() };
  await bus.incidents.change(id, ({ gap, files }) =>
    gap.proof ? {} : { gap: { ...gap, proof }, files: { ...files, ...kept } },
  );
}

async function testFilesOf(step: Step): Promise<string[]> {
  const { base, head } = step.run;
  const { tests: named = [] } = orderOf(step.run);
  const repository = await step.repository();
  await repository.bring(head);
  const changed = (await changedPaths(repository.git, base, head)).filter(({ status }) => status !== "deleted");
  const paths = changed.map(({ path }) => path);
  const isIn = (path: string, given: string): boolean => path === given || path.startsWith(`${given}/`);
  const unknown = named.filter((given) => !paths.some((path) => isIn(path, given)));
  if (unknown.length) throw stillOpen(`The fix does not add or change ${listSome(unknown, 5)}.`);
  const isOfTests = (path: string): boolean =>
    !OTHER_PEOPLES.test(path) && (isTestCode(path) || isFixture(path) || TEST_DATA.test(path));
  const files = paths.filter((path) => isOfTests(path) || named.some((given) => isIn(path, given)));
  if (files.length) return files;
  throw stillOpen("The fix adds or changes no test file. If one has an unusual name, give it with --test PATH.");
}

async function outcomesOn(step: Step, commit: string): Promise<Outcome[]> {
  const { checks } = await runCommands(step, commit, step.run.environment?.checks ?? []);
  return Promise.all(checks.map(async (check) => ({ ...check, ...(await evidenceOf(step.bus.blobs, check)) })));
}

function stillOpen(why: string): RunFailure {
  return new RunFailure("policy", `The gap stays open. ${why}`);
}
