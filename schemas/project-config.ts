import * as z from "zod";
import { BuildConfig } from "./build-config.ts";
import { Age, Command } from "./config-fields.ts";
import { Approval, Pipeline } from "./pipeline.ts";
import { AUTO, isErrand, orderFault } from "./pipeline-rules.ts";
import { Policy } from "./policy.ts";
import { DEFAULT_STALE_AFTER, Probe, refineProbe, Serve } from "./probe.ts";
import { IncidentConfig, ReleaseConfig } from "./release-config.ts";
import { Env, ProjectSecrets } from "./secret-config.ts";
import { FollowConfig, TrackerConfig } from "./tracker-config.ts";

export const BUILT_IN_CHECKS = ["setup", "integrity", "stubs", "secrets", "plan-drift", "docs-rules"];
export const DEFAULT_CHECK_TIMEOUT = "10m";
export const DEFAULT_LIMITS = { usd: 10, calls: 400, repairs: 3, reviewRounds: 2 };

export const Check = z
  .strictObject({
    name: z
      .string()
      .min(1)
      .max(80)
      .refine((name) => !BUILT_IN_CHECKS.includes(name), "this name belongs to a built-in check; choose another")
      .describe("What the check is called in reports."),
    ...Probe.shape,
    fix: Command.optional().describe("Tried when the check fails, before a model is asked."),
    affected: Command.optional().describe(
      "A quicker command, tried first during repairs and never the verdict. `$WAGGLE_CHANGED_FILES` has one path a line.",
    ),
    required: z
      .boolean()
      .optional()
      .describe("With `false`, a failure is reported and blocks nothing. Default `true`."),
    onDemand: z.boolean().optional().describe("With `true`, it runs only for a change whose tier names it."),
    serve: z
      .union([z.literal(false), Serve])
      .optional()
      .describe("Takes the place of the file's `serve`. With `false`, no app is started for this probe."),
    staleAfter: Age.optional().describe(`How long a probe's result holds. Default \`${DEFAULT_STALE_AFTER}\`.`),
  })
  .superRefine(refineProbe);
export type Check = z.infer<typeof Check>;

export const Checks = z
  .array(Check)
  .max(50)
  .refine((checks) => new Set(checks.map(({ name }) => name)).size === checks.length, "two checks have the same name");

export const Limits = z.strictObject({
  usd: z.number().positive().describe(`Dollars that a run may spend. Default ${DEFAULT_LIMITS.usd}.`),
  calls: z.int().positive().describe(`Model calls that a run may make. Default ${DEFAULT_LIMITS.calls}.`),
  repairs: z
    .int()
    .min(0)
    .max(50)
    .describe(`Times that failed checks go back to the implementer. Default ${DEFAULT_LIMITS.repairs}.`),
  reviewRounds: z
    .int()
    .min(0)
    .max(50)
    .describe(`Times that findings are fixed and reviewed again. Default ${DEFAULT_LIMITS.reviewRounds}.`),
});
export type Limits = z.infer<typeof Limits>;

export const ModelId = z.string().regex(/^[^/\s]+\/.+$/, "expected provider/name, such as anthropic/claude-sonnet-5-5");

/** The first that is up is used. */
const Lineup = z.union(
  [ModelId, z.array(ModelId).min(1).max(10)],
  "expected provider/name, such as anthropic/claude-sonnet-5-5, or a list of up to 10",
);

export const Models = z.strictObject({
  large: Lineup.describe("The model that designs, plans and diagnoses, as `provider/name`, or a list with fallbacks."),
  medium: Lineup.describe("The model that writes and reviews."),
  small: Lineup.describe("The model that triages and explores."),
});
export type Models = z.infer<typeof Models>;
export type Tier = keyof Models;

/** A list alone is a pipeline's stages. */
const OwnPipeline = z.preprocess(
  (value) => (Array.isArray(value) ? { stages: value } : value),
  Pipeline.superRefine(({ stages }, context) => {
    const message = orderFault(stages);
    if (message) context.addIssue({ code: "custom", message });
  }),
);

const PipelineName = z.string().refine((name) => /^[a-z][\w-]{0,39}$/i.test(name) && name !== AUTO && !isErrand(name));

/** `waggle.yaml`: what to check and how to work. */
export const ProjectConfig = z.strictObject({
  setup: Command.optional().describe(
    "Installs the dependencies. It can reach the registries, and its result is cached.",
  ),
  setupEnv: Env.optional().describe("Variables for set-up. A value may be a `secret://` reference."),
  checks: Checks.optional().describe("Run in this order, with no network."),
  serve: Serve.optional().describe("Starts the app in the sandbox, for each probe: a command, or these keys."),
  policy: Policy.optional(),
  pipeline: z.string().optional().describe("The pipeline of a run that names none. Default `auto`."),
  pipelines: z
    .record(PipelineName, OwnPipeline, {
      error: ({ code }) =>
        code === "invalid_key"
          ? `a pipeline's name is one word, and neither "${AUTO}" nor one that a command has, such as "build"`
          : undefined,
    })
    .optional()
    .describe("Further pipelines, by name: a list of stages, or these keys."),
  models: Models.partial().optional(),
  limits: Limits.partial().optional(),
  approvals: z
    .array(Approval)
    .optional()
    .describe("Steps that wait for a person, where the pipeline has them. Default `[plan]`."),
  merge: z
    .enum(["manual", "auto"])
    .optional()
    .describe("With `auto`, a pull request that is green and approved is squashed. Default `manual`."),
  follow: FollowConfig.optional(),
  tracker: TrackerConfig.optional(),
  secrets: ProjectSecrets.optional(),
  build: BuildConfig.optional(),
  release: ReleaseConfig.optional(),
  incidents: IncidentConfig.optional(),
});
export type ProjectConfig = z.infer<typeof ProjectConfig>;
