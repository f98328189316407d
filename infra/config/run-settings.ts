import { resolve } from "node:path";
import { Refusal } from "../../schemas/failure.ts";
import type { HomeConfig } from "../../schemas/home-config.ts";
import { AUTO, isStage, MOST_RIVALS, NEVER_SKIPPED, PIPELINES, STAGE_NAMES } from "../../schemas/pipeline-rules.ts";
import { DEFAULT_LIMITS, ModelId, type Models, type ProjectConfig } from "../../schemas/project-config.ts";
import { REPLAY_PREFIX } from "../../schemas/provider.ts";
import { type Charter, modelsNamedIn } from "../../schemas/role.ts";
import type { Settings } from "../../schemas/run-state.ts";
import { assertTiersHold, checksOf } from "./policy-faults.ts";
import { readRoles } from "./roles.ts";

const MOST_LABELS = 100;
const PLAN_CRITICS = ["plan-critic", "threat-reviewer", "reduction-reviewer"];

/** What can be changed when a run is resumed. */
export interface RunLimits {
  model?: string;
  budget?: number;
  maxCalls?: number;
  tolerateBase?: boolean;
  yes?: boolean;
  /** A person follows the run at a terminal. */
  isAttended?: boolean;
}

export interface RunChoices extends RunLimits {
  with?: string[];
  skip?: string[];
  label?: string[];
  compete?: number;
}

export interface Sources {
  config: HomeConfig;
  project: ProjectConfig;
  charter: Charter | undefined;
  cwd: string;
}

export function settingsFor(choices: RunChoices, { config, project, charter, cwd }: Sources): Settings {
  const { compete = 1, label = [] } = choices;
  if (!Number.isInteger(compete) || compete < 1 || compete > MOST_RIVALS)
    throw new Refusal(`From 1 to ${MOST_RIVALS} rivals can compete.`);
  if (label.length > MOST_LABELS) throw new Refusal(`A run may have ${MOST_LABELS} labels at most.`);
  const configured: Settings = {
    models: { ...config.models, ...project.models },
    limits: { ...DEFAULT_LIMITS, ...config.limits, ...project.limits },
    tolerateBase: false,
    approvals: project.approvals ?? ["plan"],
    setup: project.setup,
    setupEnv: project.setupEnv,
    checks: checksOf(project),
    policy: project.policy,
    secrets: project.secrets,
    yes: false,
    isAttended: false,
    pipelines: project.pipelines ?? {},
    with: [...new Set(choices.with)],
    skip: [...new Set(choices.skip)],
    labels: label,
    compete,
    hasProject: Boolean(charter?.project),
    roleModels: charter ? modelsNamedIn(charter) : [],
    tracker: project.tracker ?? {},
  };
  return withLimits(configured, choices, cwd);
}

export function withLimits(settings: Settings, limits: RunLimits, cwd: string): Settings {
  const { model, budget, maxCalls, tolerateBase, yes, isAttended } = limits;
  return {
    ...settings,
    models: model === undefined ? settings.models : everyTier(model, cwd),
    limits: { ...settings.limits, usd: budget ?? settings.limits.usd, calls: maxCalls ?? settings.limits.calls },
    tolerateBase: tolerateBase ?? settings.tolerateBase,
    yes: yes ?? settings.yes,
    isAttended: isAttended ?? settings.isAttended,
  };
}

/** Refuses a pipeline, a stage or a reviewer that does not exist, and dropping a stage that every run needs. */
export function assertRunnable(pipeline: string, settings: Settings, charter: Charter | undefined): void {
  const pipelines = [AUTO, ...Object.keys({ ...PIPELINES, ...settings.pipelines })];
  if (!pipelines.includes(pipeline))
    throw new Refusal(`There is no pipeline "${pipeline}". There are: ${pipelines.join(", ")}.`);
  const both = settings.with.find((name) => settings.skip.includes(name));
  if (both) throw new Refusal(`"${both}" is given to both --with and --skip. Choose one.`);
  const needed = [...NEVER_SKIPPED, ...(pipeline === AUTO || settings.hasProject ? ["triage"] : [])];
  const dropped = settings.skip.find((name) => needed.includes(name));
  const why = settings.hasProject
    ? "it keeps the task within PROJECT.md"
    : "it chooses the pipeline. Name one with --pipeline";
  if (dropped)
    throw new Refusal(
      `The stage "${dropped}" cannot be skipped: ${dropped === "triage" ? why : "every run needs it"}.`,
    );

  if (settings.checks) assertTiersHold(settings, settings.checks);
  const listing = [...Object.values(settings.pipelines), ...Object.values(settings.policy?.tiers ?? {})];
  const own = listing.flatMap(({ reviewers = [] }) => reviewers);
  const named = [...settings.with, ...settings.skip.filter((name) => !PLAN_CRITICS.includes(name))].filter(
    (name) => !isStage(name),
  );
  if (own.length + named.length > 0) assertReviewers([...own, ...named], charter);
}

function assertReviewers(names: string[], charter: Charter | undefined): void {
  const roles = Object.entries({ ...readRoles(), ...charter?.roles });
  const reviewers = roles.flatMap(([name, { result }]) =>
    result === "findings" && !PLAN_CRITICS.includes(name) ? name : [],
  );
  const unknown = names.find((name) => !reviewers.includes(name));
  if (unknown === undefined) return;
  throw new Refusal(
    `There is no stage or reviewer "${unknown}".\nStages: ${STAGE_NAMES.join(", ")}.\nReviewers: ${reviewers.join(", ")}.`,
  );
}

function everyTier(model: string, cwd: string): Models {
  if (!ModelId.safeParse(model).success)
    throw new Refusal(`Write the model "${model}" as provider/name, such as anthropic/claude-sonnet-5-5.`);
  const id = model.startsWith(REPLAY_PREFIX) ? REPLAY_PREFIX + resolve(cwd, model.slice(REPLAY_PREFIX.length)) : model;
  return { large: id, medium: id, small: id };
}
