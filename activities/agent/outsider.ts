import type { Outsider } from "../../agents/outside/outsider.ts";
import { type Outfit, outfitOf } from "../../infra/acp/outfit.ts";
import { isMatchFor } from "../../infra/secrets/references.ts";
import type { AgentWorkspace } from "../../infra/workspace/agent-workspace.ts";
import { emptyQuarters, type Needs } from "../../infra/workspace/quarters.ts";
import { toMs } from "../../schemas/duration.ts";
import { Refusal } from "../../schemas/failure.ts";
import { DEFAULT_OUTSIDE_SILENCE, type OutsideAgentConfig } from "../../schemas/outside-config.ts";
import { OutsideFailure } from "../../schemas/outside-session.ts";
import { outsideAgentOf } from "../../schemas/provider.ts";
import type { Step } from "../step.ts";

/** The outside agent `id`, in an agent's workspace or, for a role that has none, in an empty sandbox. */
export function outsiderFor(step: Step, id: string, agent: string, workspace?: AgentWorkspace): Outsider {
  const { config, worker, run, bus } = step;
  const { home } = worker;
  const settings = outsideAgentOf(id, config, home.env);
  return {
    id,
    silenceMs: toMs(settings.silence ?? DEFAULT_OUTSIDE_SILENCE),
    recall: () => bus.journal(run.id, agent).read(),
    notice: (text) => step.notice(text),
    async start(attendant) {
      const [{ startSession }, sandbox] = await Promise.all([
        import("../../infra/acp/session.ts"),
        worker.sandbox(config),
      ]);
      const admit = (needs: Needs) => workspace?.admit(needs) ?? emptyQuarters({ home, config, sandbox, run }, needs);
      return startSession(
        { home, sandbox, admit, signal: step.attempt.signal },
        outfitFor(step, id, settings),
        settings,
        attendant,
      );
    },
  };
}

/** What this worker or this repository lacks, the next of the lineup may not. */
function outfitFor({ worker, run }: Step, id: string, settings: OutsideAgentConfig): Outfit {
  if (settings.repositories && !isMatchFor(run.repository, settings.repositories))
    throw new OutsideFailure("is not for this repository", "See its repositories in config.yaml.", true);
  try {
    return outfitOf(id, settings, worker.home.env);
  } catch (error) {
    throw error instanceof Refusal ? new OutsideFailure("is not set up on this worker", error.message, true) : error;
  }
}
