import * as z from "zod";
import { Command } from "../config-fields.ts";
import type { IssueRef } from "../issue.ts";
import { Probe, type Serve } from "../probe.ts";
import { MOST_FEATURES } from "./rules.ts";

const MOST_STEPS = 30;

export const Feature = z.strictObject({
  id: z.string().regex(/^feature-[\w.-]{1,40}$/, 'expected an id such as "feature-7"'),
  title: z.string().regex(/\S/, "expected a title").max(200),
  description: z.string().max(4000).default(""),
  dependsOn: z.array(z.string()).max(MOST_FEATURES).default([]),
  steps: z.array(z.string().max(1000)).max(MOST_STEPS).default([]),
  check: Command.optional(),
  probe: Probe.shape.steps,
  passes: z.boolean().default(false),
});
export type Feature = z.infer<typeof Feature>;

/** `features.json`. `specification` is a path in the project. */
export const FeatureFile = z.strictObject({
  specification: z.string().max(1000).optional(),
  features: z.array(Feature).min(1).max(MOST_FEATURES),
});
export type FeatureFile = z.infer<typeof FeatureFile>;

/** What a run builds, as it was when the run began. `serve` starts the app for the features' own checks. */
export interface Blueprint {
  specification?: string;
  features: (Feature & { issue?: IssueRef })[];
  serve?: Serve;
}

export const DraftFeature = z.object({
  title: Feature.shape.title,
  description: z.string().max(4000).describe("What its builder must know: names, inputs, results, errors."),
  steps: z.array(z.string().max(1000)).min(1).max(MOST_STEPS).describe("Acceptance steps: do this, and see that."),
  dependsOn: z.array(z.int().min(1)).max(20).describe("The numbers of the features that it needs. The first is 1."),
  check: Command.optional().describe("A command that tries it from outside, and exits 0 only if it works."),
  probe: Probe.shape.steps.describe("For a feature with a page: its acceptance steps, as a browser takes them."),
});
export type DraftFeature = z.infer<typeof DraftFeature>;
