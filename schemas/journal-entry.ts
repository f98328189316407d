import * as z from "zod";
import { Reply, ToolSpec } from "./reply.ts";
import { Usage } from "./usage.ts";

export const JournalEntry = z.discriminatedUnion("type", [
  /** A new writer takes over. `attempt` is the run's; `order` ranks the writers within it. */
  z.object({
    type: z.literal("claim"),
    attempt: z.number(),
    order: z.array(z.number()),
    worker: z.string().optional(),
  }),
  /** The system prompt and tools are stored because providers refuse a conversation in which they change. */
  z.object({
    type: z.literal("conversation"),
    model: z.string(),
    system: z.string(),
    tools: z.array(ToolSpec),
    opening: z.string(),
    /** This much of the opening is the same for other agents, as are the system prompt and the tools. */
    sharedChars: z.number().optional(),
    /** What came before, when this conversation replaces another. */
    summary: z.string().optional(),
    usage: Usage.optional(),
  }),
  /** A new assignment, which starts from the commit `files`. */
  z.object({
    type: z.literal("round"),
    round: z.number(),
    files: z.string(),
    text: z.string().optional(),
    /** Each is a PNG in base64, with the words that introduce it. */
    images: z.array(z.object({ text: z.string(), png: z.string() })).optional(),
  }),
  /** With `mailSeq`, it holds what the run's channel had for the agent up to that message. */
  z.object({ type: z.literal("message"), text: z.string(), mailSeq: z.number().optional() }),
  z.object({ type: z.literal("reply"), reply: Reply }),
  z.object({
    type: z.literal("result"),
    callId: z.string(),
    text: z.string(),
    isError: z.boolean(),
    /** The commit that holds the files, if the call changed them, and the first of the paths that it changed. */
    snapshot: z.string().optional(),
    changed: z.array(z.string()).optional(),
    submitted: z.unknown().optional(),
  }),
  /** The files as a cancelled command left them. They are handed over, but a resume runs the command again. */
  z.object({ type: z.literal("interruption"), snapshot: z.string() }),
  /**
   * A charge with no reply to keep: one that was of no use, or what an outside agent says that it has spent. That
   * prices calls which came before, so its `unpricedCalls` is below zero.
   */
  z.object({ type: z.literal("waste"), usage: Usage }),
]);
export type JournalEntry = z.infer<typeof JournalEntry>;
export type EntryOf<Type extends JournalEntry["type"]> = Extract<JournalEntry, { type: Type }>;
