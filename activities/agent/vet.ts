import { posix } from "node:path";
import type { Workspace } from "../../agents/agent.ts";
import { outputOf, quote } from "../../schemas/command.ts";
import { covers, planFaults } from "../../schemas/plan-rules.ts";
import type { Objection } from "../../schemas/results/review.ts";
import { type RoleDefinition, specialistsAmong } from "../../schemas/role.ts";
import type { ResultKind, ResultOf } from "../../schemas/role-results.ts";
import { ANALYSIS_VETS } from "../analysis/vets.ts";
import type { Briefing } from "../briefing/briefing.ts";
import { CREATE_VETS } from "../create/vets.ts";
import { SPEC_VETS } from "../spec/vets.ts";

const SEARCH = { timeoutMs: 60_000, keepBytes: 8000 };

/** By the kind of result: its faults, in words for the agent. */
export type Vets = {
  [Kind in ResultKind]?: (result: ResultOf<Kind>, briefing: Briefing) => string[] | Promise<string[]>;
};

const VETS: Vets = { ...ANALYSIS_VETS, ...SPEC_VETS, ...CREATE_VETS };

/** What code can tell is wrong with a result. The agent is told at once, while it still has its workspace. */
export async function faultsOf(
  briefing: Briefing,
  role: RoleDefinition,
  workspace: Workspace,
  result: unknown,
): Promise<string[]> {
  const { brief } = briefing.assignment;
  if (brief.kind === "conflict") return markersLeft(workspace, brief.paths);
  if (brief.kind === "judge" && (result as ResultOf<"judgement">).winner > brief.commits.length) {
    return [`The winner is a number from 1 to ${brief.commits.length}.`];
  }
  if (role.result === "findings" || role.result === "critique") {
    return missingFiles(briefing, (result as ResultOf<"findings">).findings);
  }
  if (role.result !== "plan") return VETS[role.result]?.(result as never, briefing) ?? [];
  const specialists = specialistsAmong(await briefing.step.roles()).map(([name]) => name);
  return planFaults(result as ResultOf<"plan">, specialists);
}

async function markersLeft(workspace: Workspace, paths: string[]): Promise<string[]> {
  const near = paths.map((path) => quote(posix.relative(`/${workspace.dir}`, `/${path}`)));
  const found = await workspace.run(`grep -lsE '^(<<<<<<<+ merged|>>>>>>>+ incoming)' -- ${near.join(" ")}`, SEARCH);
  return outputOf(found)
    .split("\n")
    .filter(Boolean)
    .map((path) => `${path} still has conflict markers.`);
}

/** A finding may cite a file that the change deletes, or that the plan is still to make. */
export async function missingFiles({ step, assignment, dossier }: Briefing, findings: Objection[]): Promise<string[]> {
  const cited = findings.filter(({ file }) => file);
  if (cited.length === 0) return [];
  const { brief, from } = assignment;
  const { dir } = step.run.repository;
  const repository = await step.repository();
  const plan = brief.kind === "critique" ? brief.plan : dossier.papers.plan;
  const planned = plan ? (await step.result(plan, "plan")).components.flatMap(({ files }) => files) : [];
  const present = [...(await repository.tree(from)).paths, ...(await repository.tree(step.run.base)).paths];
  const known = [...present, ...planned.map((path) => posix.join(dir, path))];
  const exists = (file: string): boolean =>
    [posix.join(dir, file), posix.normalize(file)].some((path) => known.some((each) => covers(path, each)));
  return cited
    .filter(({ file = "" }) => !exists(file))
    .map(
      ({ title, file }) =>
        `"${title}" cites ${file}, which does not exist. Correct the path, leave it out, or drop the finding.`,
    );
}
