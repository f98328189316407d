import { createHash } from "node:crypto";
import { RunFailure } from "../schemas/failure.ts";
import type { Reply, ToolCall } from "../schemas/reply.ts";
import { describeCall } from "./tools/describe.ts";

const WARN_AT = 3;
const STUCK_AT = 5;
const MOST_IDLE_REPLIES = 3;

export const CUT_SHORT =
  "Your reply reached the output limit and was cut off. Write less at a time: change a file with several small " +
  "`edit` calls, or `write` a short one and add to it.";

/**
 * Tells when an agent goes round in circles. A step is a call, its result and the files after it. Repeats count only
 * while nothing new happens, which catches one call, a pair or a longer cycle alike, and spares a test run between edits.
 */
export class Progress {
  readonly #seen = new Set<string>();
  readonly #repeats = new Map<string, number>();
  #worst = { times: 0, call: "" };
  #idleReplies = 0;
  /** The last reply, while it has had neither a result nor a word in return. */
  #unanswered: Reply | undefined;
  #isAdvised = false;

  sawReply(reply: Reply): void {
    this.#idleReplies = reply.calls.length ? 0 : this.#idleReplies + 1;
    this.#unanswered = reply.calls.length ? undefined : reply;
    this.#worst = { times: 0, call: "" };
    this.#isAdvised = false;
  }

  sawResult(call: ToolCall, result: string, files: string): void {
    const step = createHash("sha256")
      .update(JSON.stringify([call.name, call.args, result, files]))
      .digest("base64");
    if (!this.#seen.has(step)) {
      this.#seen.add(step);
      this.#repeats.clear();
      this.#worst = { times: 0, call: "" };
      return;
    }
    const times = (this.#repeats.get(step) ?? 1) + 1;
    this.#repeats.set(step, times);
    if (times > this.#worst.times) this.#worst = { times, call: describeCall(call, 120) };
  }

  wasAdvised(): void {
    this.#isAdvised = true;
  }

  /** A person has chosen to go on, so the count starts again. */
  forgive(): void {
    this.#repeats.clear();
    this.#idleReplies = 0;
    this.#worst.times = Math.min(this.#worst.times, WARN_AT);
  }

  /** What to tell the model before its next turn. Throws once telling has not helped. */
  advice(): string | undefined {
    const { times, call } = this.#worst;
    if (times >= STUCK_AT) throw stuck(`made the same call ${times} times with the same result (${call})`);
    if (this.#idleReplies >= MOST_IDLE_REPLIES)
      throw stuck(`replied ${this.#idleReplies} times without calling a tool`);
    if (this.#isAdvised) return undefined;
    if (this.#unanswered?.truncated) return CUT_SHORT;
    if (this.#unanswered)
      return "Nobody reads replies without a tool call. Go on with a tool, or call `submit` if you have finished.";
    if (times < WARN_AT) return undefined;
    return (
      `Warning: you have repeated the same call ${times} times with the same result (${call}). ` +
      "It will not change. Try something different, or you will be stopped as stuck."
    );
  }
}

function stuck(what: string): RunFailure {
  return new RunFailure(
    "stuck",
    `The agent ${what}. Give it guidance with "waggle say" and resume, or resume with another --model.`,
  );
}
