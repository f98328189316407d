import { bringHome } from "../client/bring-home.ts";
import type { Client } from "../client/client.ts";
import { diffOf } from "../client/commits.ts";
import { endsWait, follow, isProposed, watchPool } from "../client/follow.ts";
import { answerRun, cancelRun } from "../client/steer/steering.ts";
import type { RunState } from "../schemas/run-state.ts";
import { exitCodeOf } from "./exit-codes.ts";
import { writePatch } from "./output/patch.ts";
import { isTerminal, say } from "./output/print.ts";
import { startProgress } from "./output/progress.ts";

/**
 * Follows a run until it ends, or until it asks or is interrupted and nobody at a terminal says to go on. Sets the
 * exit code. `after` is the last event that should not be shown. Unless `toTheEnd`, an open pull request is an end too.
 */
export async function attend(client: Client, begun: RunState, after = 0, toTheEnd = false): Promise<RunState> {
  const seen = { after };
  for (let next = begun; ; ) {
    const reached = next.status === "running" ? await showProgress(client, next, seen, !toTheEnd) : next;
    const { state, isStranded } = await bringHome(client, reached);
    const isEnough = !toTheEnd && isProposed(state);
    if (isEnough || !(await goesOn(client, state))) {
      const what = isEnough ? "The run goes on following the pull request" : "The run goes on";
      if (state.status === "running") say(`${what}. Come back to it with: waggle wait ${state.id}`);
      process.exitCode = exitCodeOf(isStranded ? "failed" : isEnough ? "done" : state.status);
      return state;
    }
    next = { ...(await client.find(state.id)), status: "running" };
  }
}

export function isAtTerminal(): boolean {
  return isTerminal(process.stdin) && isTerminal(process.stderr);
}

/** Returns the run once there is nothing more to wait for, or at Ctrl-C. */
async function showProgress(
  client: Client,
  state: RunState,
  seen: { after: number },
  untilPullRequest: boolean,
): Promise<RunState> {
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  process.once("SIGINT", interrupt);
  const progress = await startProgress(await client.snapshot(state));
  const stopWatching = watchPool(client, state, (text) =>
    progress.show({ type: "notice", text, seq: 0, at: "", run: state.id }),
  );
  try {
    return await follow(client, state.id, {
      after: seen.after,
      signal: interruption.signal,
      until: (now) => endsWait(now, untilPullRequest),
      onEvent(event) {
        seen.after = event.seq;
        progress.show(event);
      },
    });
  } finally {
    stopWatching();
    progress.stop();
    process.off("SIGINT", interrupt);
  }
}

/** Asks the person at the terminal, if there is one, and acts on what they say. */
async function goesOn(client: Client, state: RunState): Promise<boolean> {
  const isOpen = state.status === "running" || state.question;
  if (!isOpen || !isAtTerminal()) return false;
  const { promptFor, wantsToCancel } = await import("./prompts.ts");
  if (!state.question) return (await wantsToCancel()) && cancelRun(client, state);
  const { isAboutChange, of } = state.question;
  if (isAboutChange)
    writePatch(await diffOf(client, (of && (await client.bus.runs.get(of.run))) ?? state), process.stderr);
  const reply = await promptFor(state.question);
  if (reply) await answerRun(client, state, reply.choice, reply.text);
  return Boolean(reply);
}
