import { OutsideFailure, type Picture } from "../../schemas/outside-session.ts";
import type { Agent, Outcome } from "../agent.ts";
import { runCalls } from "../calls.ts";
import { ModelDown } from "../models/model.ts";
import { openingOf } from "../role.ts";
import { notesFrom } from "./notes.ts";
import { type Outsider, outsideRole } from "./outsider.ts";
import { Visit } from "./visit.ts";

const MOST_FAILURES = 2;

/**
 * Has an outside agent work until it submits or asks. Its own conversation ends with its process, so each start is a
 * new one, from the journal and the last snapshot. Rejects with `ModelDown` if it cannot be had.
 */
export async function runOutsider(given: Agent, outsider: Outsider): Promise<Outcome> {
  const { history, budget } = given;
  const agent = { ...given, role: outsideRole(given.role) };
  // Calls that a model or an earlier start has left without a result come first.
  const question = await runCalls(given);
  if (question) return question;
  for (let failures = 0; history.submitted === undefined; ) {
    try {
      const asked = await new Visit(agent, outsider, await begin(agent, outsider)).run();
      if (asked) return asked;
    } catch (error) {
      if (!(error instanceof OutsideFailure)) throw error;
      const cause = `${outsider.id} ${error.message}`;
      if (error.isLasting || ++failures === MOST_FAILURES) throw new ModelDown(cause, `${cause}. ${error.fix}`);
      await outsider.notice(`${cause}. It is started again from its last snapshot.`);
    } finally {
      await budget.settle(history.usage);
    }
  }
  return { type: "result", result: history.submitted };
}

/** Starts a new conversation, unless this one is its own and still unanswered. Returns the round's pictures. */
async function begin({ history, role, mailbox, budget, handOver }: Agent, outsider: Outsider): Promise<Picture[]> {
  // Each of these may say that it is not to start at all.
  handOver.throwIfAborted();
  await mailbox.collect(history.mailSeq);
  await budget.reserve(history.usage);
  const { notes, pictures } = await notesFrom(outsider.recall());
  const { model, opening } = history.conversation;
  if (history.lastReply || model !== outsider.id)
    await history.record({ ...openingOf(role, outsider.id, opening), summary: notes || undefined });
  return pictures;
}
