import { RunFailure } from "../schemas/failure.ts";
import type { JournalEntry } from "../schemas/journal-entry.ts";
import type { Reply } from "../schemas/reply.ts";
import { clipMiddle } from "../schemas/text.ts";
import type { ModelAgent } from "./agent.ts";
import { askModel } from "./ask-model.ts";
import { ContextOverflow, type Message } from "./models/model.ts";
import { openingOf } from "./role.ts";

const FULL_AT = 0.8;
/** Code has fewer characters to a token than prose, and guessing too many tokens is the safe way to be wrong. */
const CHARS_PER_TOKEN = 3;
const MESSAGE_CHARS = 4000;
const SUMMARY_TRIES = 4;

const SUMMARIZER = `You write hand-over notes. An agent's conversation has grown too long, and it will go on in a new one \
that has only its task and your notes. Its files stay as they are.

From the transcript, write down in plain text:
- what it has found out that still matters, with exact paths, names and error messages;
- which files it changed, and how;
- what it tried that did not work, so that it does not try that again;
- anything that a person told it;
- what it was about to do.

Leave out the task itself. Use at most 600 words.`;

export function isNearLimit({ history, model }: ModelAgent): boolean {
  const { lastReply, messages, conversation } = history;
  if (!lastReply) return false;
  const counted = lastReply.usage.inputTokens && lastReply.usage.inputTokens + lastReply.usage.outputTokens;
  const news = messages.slice(messages.findLastIndex(({ role }) => role === "assistant") + 1);
  const uncounted = counted ? news.map(render) : [JSON.stringify(conversation), ...messages.slice(1).map(render)];
  const chars = uncounted.reduce((sum, text) => sum + text.length, 0);
  return counted + chars / CHARS_PER_TOKEN > model.contextTokens * FULL_AT;
}

/** Starts a new conversation from the opening, word for word, and a summary. The old one is never edited. */
export async function compact(agent: ModelAgent, overflow?: ContextOverflow): Promise<void> {
  const { history, model } = agent;
  const { opening, summary } = history.conversation;
  const fresh = openingOf(agent.role, model.id, opening);
  if (!history.lastReply && overflow) throw tooSmall(model.id, overflow);
  if (!history.lastReply) return history.record({ ...fresh, summary });

  await agent.announce("summarising the conversation so far");
  const transcript = history.messages.map((message, index) =>
    clipMiddle(render(message), MESSAGE_CHARS * (index ? 1 : 4)),
  );
  const entryFor = ({ text, usage }: Reply): JournalEntry => ({ ...fresh, summary: text.toWellFormed(), usage });
  let text = clipMiddle(transcript.join("\n\n"), (model.contextTokens * CHARS_PER_TOKEN) / 2);
  for (let tries = 1; ; tries++, text = clipMiddle(text, text.length / 3)) {
    try {
      const messages: Message[] = [{ role: "user", text: `<transcript>\n${text}\n</transcript>\n\nWrite the notes.` }];
      await askModel(agent, { role: "summarizer", system: SUMMARIZER, tools: [], messages }, entryFor);
      return await agent.budget.settle(history.usage);
    } catch (error) {
      if (!(error instanceof ContextOverflow)) throw error;
      if (tries === SUMMARY_TRIES) throw tooSmall(model.id, error);
    }
  }
}

function render(message: Message): string {
  if (message.role !== "assistant") return `[${message.role}] ${message.text}`;
  const calls = message.reply.calls.map(({ name, args }) => `\n${name} ${JSON.stringify(args)}`);
  return `[agent] ${message.reply.text}${calls.join("")}`;
}

function tooSmall(model: string, overflow: ContextOverflow): RunFailure {
  return new RunFailure(
    "model",
    `The task does not fit the window of ${model} (${overflow.message}). Resume with a larger --model.`,
  );
}
