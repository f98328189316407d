import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { readRoles } from "../../infra/config/roles.ts";
import { type RoleFile, roleFileOf } from "../../infra/eval/role-change.ts";
import { Checkout, createRepository } from "../../infra/git/checkout.ts";
import { publishFolder } from "../../infra/system/files.ts";
import { isFalselyVerified, type Trial } from "../../schemas/eval/trial.ts";
import { describeWaste, type PastRun } from "../../schemas/eval/waste.ts";
import { isAttempt } from "../../schemas/run-figures.ts";
import { hasEnded, type RunState } from "../../schemas/run-state.ts";
import { paragraphs } from "../../schemas/text.ts";
import type { Client } from "../client.ts";
import { journalOf } from "../inspect/transcript.ts";

const MOST_OWN_RUNS = 20;

export interface Weaknesses {
  /** Empty if there are none. */
  waste: string;
  /** The prompts that the eval's runs have used, and so the only ones whose change it can measure. */
  files: Record<string, RoleFile>;
}

/** Looks through the eval's runs, and the latest of the repository's own. */
export async function findWeaknesses(
  client: Client,
  checkout: Checkout,
  trials: Trial[],
  known = readRoles(),
): Promise<Weaknesses> {
  const states = await client.list();
  const isOwn = ({ repository, pipeline, status }: RunState): boolean =>
    repository.id === checkout.id && isAttempt(pipeline) && hasEnded(status);
  const measured = states.filter(({ id }) => trials.some(({ run }) => run === id));
  const runs: PastRun[] = [];
  for (const state of [...measured, ...states.filter(isOwn).slice(0, MOST_OWN_RUNS)]) {
    const read = async ({ agent, role }: RunState["agents"][string]) => ({
      role,
      journal: await journalOf(client, state, agent),
    });
    const setback = setbackOf(
      state,
      trials.find(({ run }) => run === state.id),
    );
    runs.push({ setback, agents: await Promise.all(Object.values(state.agents).map(read)) });
  }
  const roles = measured
    .flatMap(({ agents }) => Object.values(agents).map(({ role }) => role))
    .filter((role) => role in known);
  return {
    waste: describeWaste(runs),
    files: Object.fromEntries(roles.map((role) => [`${role}.md`, roleFileOf(checkout, role)])),
  };
}

export function proposalTask(waste: string): string {
  return paragraphs(
    "Improve one role's prompt",
    "Each file here is the system prompt of one role in a team of coding agents. Below is what code has counted in their past runs. Choose the one weakness that costs the most and that a prompt can mend, and make a small, general change to exactly one file. Say nothing in it about any one task. Add no file, and no test: the change is measured on a set of tasks afterwards, and is dropped unless more are solved or clearly fewer turns are taken.",
    `<past-runs>\n${waste}\n</past-runs>`,
  );
}

/** A repository that has nothing but the prompts, for the run that proposes a change. */
export async function openPrompts({ home }: Client, folder: string, files: Weaknesses["files"]): Promise<Checkout> {
  if (!existsSync(folder)) {
    await publishFolder(folder, async (draft) => {
      for (const [name, { prompt }] of Object.entries(files)) await writeFile(join(draft, name), `${prompt}\n`);
      await createRepository(draft, home.env);
    });
  }
  return Checkout.find(folder, home.env);
}

/** The role's file with its new prompt, unless the patch does anything other than change one. */
export async function proposedFile(
  { git }: Checkout,
  files: Weaknesses["files"],
  patch: Buffer,
): Promise<RoleFile | undefined> {
  await git.text(["read-tree", "HEAD"]);
  await git.text(["apply", "--cached", "--whitespace=nowarn"], { input: patch });
  const [status, name = "", ...more] = await git.list(["diff-index", "--cached", "--name-status", "-z", "HEAD"]);
  const file = status === "M" && more.length === 0 && files[name];
  const prompt = file && (await git.text(["cat-file", "blob", `:${name}`])).trim();
  return file && prompt && prompt !== file.prompt ? { ...file, prompt } : undefined;
}

function setbackOf({ status, reason }: RunState, trial: Trial | undefined): string | undefined {
  if (trial && isFalselyVerified(trial)) return "passed the repository's checks, and yet had not done the whole task";
  if (status === "failed") return `failed, for the reason "${reason?.code}"`;
  return trial?.verdict === "unsolved" ? "ended without having done the whole task" : undefined;
}
