import type { Forge } from "../../infra/trackers/forge.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { PullSettings } from "../../schemas/following.ts";
import type { Step } from "../step.ts";

export function pullSettingsOf({ run }: Step): PullSettings {
  if (!run.settings.pr) throw new RunFailure("internal", "The run has no pull request.");
  return run.settings.pr;
}

export async function forgeOf(step: Step): Promise<PullSettings & { forge: Forge }> {
  const settings = pullSettingsOf(step);
  return { ...settings, forge: await step.trackers.forge(settings.site) };
}
