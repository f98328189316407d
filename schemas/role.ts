import * as z from "zod";
import { IMPLEMENTER } from "./names.ts";
import { ModelId } from "./project-config.ts";
import { ROLE_RESULTS } from "./role-results.ts";

export const Effort = z.enum(["low", "medium", "high", "xhigh", "max"]);
export type Effort = z.infer<typeof Effort>;

const Glob = z.string().min(1).max(500);

/** The front matter of a role's file. What it leaves out comes from the role that it overrides or extends. */
export const FrontMatter = z
  .strictObject({
    name: z.string(),
    description: z.string().max(500),
    tier: z.enum(["large", "medium", "small"]),
    access: z.enum(["none", "read", "write"]),
    result: z.keyof(z.object(ROLE_RESULTS)),
    when: z.union([Glob, z.array(Glob).max(100)]),
    model: ModelId,
    effort: Effort,
    extends: z.string(),
  })
  .partial();
export type FrontMatter = z.infer<typeof FrontMatter>;

export const RoleDefinition = FrontMatter.pick({ description: true, model: true, effort: true }).extend({
  tier: FrontMatter.shape.tier.unwrap(),
  /** What a reading role changes is thrown away. One with `none` has no workspace, and can only submit. */
  access: FrontMatter.shape.access.unwrap(),
  result: FrontMatter.shape.result.unwrap(),
  when: z.array(Glob),
  prompt: z.string(),
});
export type RoleDefinition = z.infer<typeof RoleDefinition>;

/** A repository's own roles and its `PROJECT.md`, as they were when a run started. */
export const Charter = z.object({ project: z.string(), roles: z.record(z.string(), RoleDefinition) });
export type Charter = z.infer<typeof Charter>;

/** The roles that a component can name in place of the implementer. */
export function specialistsAmong(roles: Charter["roles"]): [string, RoleDefinition][] {
  return Object.entries(roles).filter(([name, { result }]) => result === "work" && name !== IMPLEMENTER);
}

export function modelsNamedIn(charter: Charter | undefined): string[] {
  return [...new Set(Object.values(charter?.roles ?? {}).flatMap(({ model }) => model ?? []))];
}
