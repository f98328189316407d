import type { EntryOf, JournalEntry } from "../../schemas/journal-entry.ts";
import type { Picture } from "../../schemas/outside-session.ts";
import type { ToolCall } from "../../schemas/reply.ts";
import { clipMiddle, listSome, oneLine, paragraphs } from "../../schemas/text.ts";
import { describeCall } from "../tools/describe.ts";

const STEP_CHARS = 400;
const TOLD_CHARS = 8000;
const RESULT_CHARS = 60_000;
const MOST_STEPS = 60;
const MOST_TOLD = 20;
const MOST_PATHS = 100;

/**
 * What a new conversation has to know of the earlier ones, taken from the journal with no model's help. What it has
 * been told is kept apart from the steps, of which only the latest are. It may be asked to revise its last result.
 */
export async function notesFrom(journal: AsyncIterable<JournalEntry>): Promise<{ notes: string; pictures: Picture[] }> {
  const [steps, told, changed] = [[] as string[], [] as string[], new Set<string>()];
  let [calls, unread] = [[] as ToolCall[], [] as string[]];
  let round: EntryOf<"round"> | undefined;
  let submitted: unknown;
  for await (const entry of journal) {
    if (entry.type === "round") {
      // A new conversation has the words of the latest round in any case.
      if (round?.text) told.push(`You were called back before:\n${round.text}`);
      if (entry.text) steps.push(`You were called back: ${oneLine(entry.text, STEP_CHARS)}`);
      round = entry;
    } else if (entry.type === "message" && entry.mailSeq !== undefined) unread.push(entry.text);
    else if (entry.type === "reply") {
      // It also has the mail that no reply has followed.
      told.push(...unread);
      [calls, unread] = [entry.reply.calls, []];
      if (entry.reply.text.trim()) steps.push(`You said: ${oneLine(entry.reply.text, STEP_CHARS)}`);
    } else if (entry.type === "result") {
      const call = calls.find(({ id }) => id === entry.callId);
      submitted = entry.submitted ?? submitted;
      for (const path of entry.changed ?? []) changed.add(path);
      if (call?.name === "ask" && !entry.isError)
        told.push(`You asked: ${call.args.question}\nThe answer: ${entry.text}`);
      else if (call)
        steps.push(`${describeCall(call, STEP_CHARS)} -> ${entry.isError ? "error: " : ""}${gist(entry.text)}`);
    }
  }
  const notes = paragraphs(
    ...told.slice(-MOST_TOLD).map((text) => clipMiddle(text, TOLD_CHARS)),
    submitted !== undefined && `What you last submitted:\n${clipMiddle(JSON.stringify(submitted), RESULT_CHARS)}`,
    changed.size > 0 &&
      `Files that you have changed: ${listSome([...changed], MOST_PATHS)}. See them with \`git status\` and \`git log\`.`,
    steps.length > 0 && ["Your latest steps, oldest first:", ...steps.slice(-MOST_STEPS)].join("\n- "),
  );
  return { notes, pictures: [...(round?.images ?? [])] };
}

function gist(text: string): string {
  return oneLine(clipMiddle(text, STEP_CHARS), STEP_CHARS * 2);
}
