import { bundlesOf } from "../../infra/bus/blobs.ts";
import { type RunLimits, withLimits } from "../../infra/config/run-settings.ts";
import { Checkout } from "../../infra/git/checkout.ts";
import { isOnThisMachine } from "../../infra/git/mirror.ts";
import { Refusal, Untimely } from "../../schemas/failure.ts";
import { isErrand } from "../../schemas/pipeline-rules.ts";
import { resumed, revised, withOwnCommits } from "../../schemas/resuming.ts";
import { hasStopped, type RunState } from "../../schemas/run-state.ts";
import { firstDocumentOf } from "../../schemas/spec/feedback.ts";
import { partToRevise, revisedSpec, withOwnSpec } from "../../schemas/spec/revising.ts";
import { bringBranchHome } from "../bring-home.ts";
import type { Client } from "../client.ts";
import { waitFor } from "../follow.ts";
import { maskFor } from "../inspect/transcript.ts";
import { checkedWords, guide } from "./guidance.ts";

/** How long a command that was killed while restarting a run keeps others from doing so. */
const RESTART_MS = 60_000;

/** Goes on from where a run stopped. One that is still open is only made sure of, in case Temporal has lost it. */
export async function resumeRun(client: Client, state: RunState, limits: RunLimits, cwd: string): Promise<RunState> {
  if (!hasStopped(state)) return keepGoing(client, state, limits);
  return restart(client, state, async (taken) =>
    state.status === "done" && taken === state
      ? state
      : client.begin(resumed(taken, withLimits(state.settings, limits, cwd))),
  );
}

/** Reworks a stopped run on its branch. If it has not built its change yet, the wish is guidance for those who will. */
export async function reviseRun(
  client: Client,
  state: RunState,
  text: string,
  limits: RunLimits & { on?: string },
  cwd: string,
): Promise<RunState> {
  const wish = await maskFor(state)(checkedWords(text, "request"));
  const part = partToRevise(state, wish, limits.on);
  if (!part && (state.pullRequest || isErrand(state.pipeline)))
    throw new Refusal(
      `${state.id} cannot be revised. Comment on its pull request if that is open, or start a new run.`,
    );
  if (part && state.question?.kind === "approval" && state.question.options.includes("answer"))
    return keepGoing(client, state, limits, limits.on ? `${part}: ${wish}` : wish);
  if (!hasStopped(state))
    throw new Untimely(`${state.id} is still ${state.status}. To steer it: waggle say ${state.id} "TEXT"`);
  const settings = withLimits(state.settings, limits, cwd);
  return restart(client, state, async (taken) => {
    if (part) {
      client.say(
        `Feedback on the ${part}: the ${firstDocumentOf(part)} and all that builds on it will be written again.`,
      );
      return client.begin(resumed(revisedSpec(taken, part, wish), settings));
    }
    const isBuilt =
      state.revision !== null || state.stages.some(({ name, status }) => name === "implement" && status === "done");
    if (!isBuilt) await guide(client, state, wish);
    return client.begin(resumed(isBuilt ? revised(taken, wish) : taken, settings));
  });
}

/** Waits for a run that is pausing to have paused. Throws at `signal`. */
export async function settled(client: Client, state: RunState, signal?: AbortSignal): Promise<RunState> {
  if (!state.isPausing) return state;
  client.say("Waiting for the agents to finish their turn.");
  return waitFor(client, state, hasStopped, signal).finally(() => signal?.throwIfAborted());
}

/** `text` answers the open question. */
async function keepGoing(client: Client, state: RunState, limits: RunLimits, text = ""): Promise<RunState> {
  const { id, status, question } = state;
  if (limits.model ?? limits.budget ?? limits.maxCalls ?? limits.tolerateBase) {
    throw new Untimely(
      `${id} is still ${status}, so its settings cannot change. Pause or cancel it first, and then resume.`,
    );
  }
  const isApproved = limits.yes && question?.kind !== "clarification" && !question?.isAboutChange;
  if (!question || !(text || isApproved)) return client.begin(state);
  await client.order({
    type: "answer",
    state,
    answer: { question: question.id, choice: text ? "answer" : "approve", text, yes: limits.yes },
  });
  return (await client.bus.runs.get(id)) ?? state;
}

/**
 * Gives `begin` the stopped run with a person's own commits taken in. Temporal starts one workflow for an attempt and
 * ignores a second, so of two restarts one is refused: its wish and its limits would be lost.
 */
async function restart(
  client: Client,
  state: RunState,
  begin: (taken: RunState) => Promise<RunState>,
): Promise<RunState> {
  const { id, attempt } = state;
  const [{ marks }, mark] = [client.bus, `restarting ${id} ${attempt}`];
  const beaten = new Untimely(`Someone else is restarting ${id}, or has just done so. Look first: waggle status ${id}`);
  if (!(await marks.take(mark, RESTART_MS))) throw beaten;
  try {
    if ((await client.find(id)).attempt !== attempt) throw beaten;
    return await begin(await takeIn(client, state));
  } finally {
    await marks.set(mark, 0).catch(() => {});
  }
}

async function takeIn(client: Client, state: RunState): Promise<RunState> {
  // Once there is a pull request, a person's commits come from there.
  if (!isOnThisMachine(state.repository) || state.pullRequest) return state;
  const checkout = await Checkout.find(state.repository.path, client.home.env).catch(() => undefined);
  // A branch that lags behind the run would look like a person's own work.
  const atHome = checkout ? await bringBranchHome(client, state) : state;
  const own = await checkout?.takeIn(atHome, bundlesOf(client.bus.blobs, state));
  if (!own) return state;
  const { paths, ...committed } = own;
  client.say(`Your commits, up to ${own.head.slice(0, 7)}, are taken in.`);
  return withOwnSpec(withOwnCommits(state, committed, paths), paths);
}
