import * as z from "zod";
import type { Forge } from "../forge.ts";
import { type Api, repoPath } from "./api.ts";
import { unless } from "./rejection.ts";
import { Text } from "./shapes.ts";

const DependencyAlert = z
  .object({
    state: Text,
    dependency: z.object({ manifest_path: Text }),
    security_advisory: z.object({ summary: Text }),
  })
  .transform(({ state, dependency, security_advisory }) => ({
    state,
    path: dependency.manifest_path,
    title: security_advisory.summary,
  }));

const CodeAlert = z
  .object({
    state: Text,
    rule: z.object({ id: Text, description: Text }),
    most_recent_instance: z.object({ location: z.object({ path: Text }).optional() }),
  })
  .transform(({ state, rule, most_recent_instance }) => ({
    state,
    path: most_recent_instance.location?.path ?? "",
    title: rule.description || rule.id,
  }));

/** Either kind may be switched off, or closed to the token. */
export async function alertsOf(api: Api, repo: string): ReturnType<Forge["alerts"]> {
  const open = async (shape: typeof DependencyAlert | typeof CodeAlert, kind: string) =>
    (await unless([403, 404], api.list(shape, `GET ${repoPath(repo)}/${kind}/alerts`, { state: "open" }))) ?? [];
  const alerts = [...(await open(DependencyAlert, "dependabot")), ...(await open(CodeAlert, "code-scanning"))];
  return alerts.filter(({ state, path }) => state === "open" && path).map(({ path, title }) => ({ path, title }));
}
