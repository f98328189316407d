import * as z from "zod";
import { MESSAGE_TYPES } from "./choices.ts";
import { Refusal } from "./failure.ts";

export const MessageType = z.enum(MESSAGE_TYPES);
export type MessageType = z.infer<typeof MessageType>;

export const Message = z.object({
  /** Rises within a channel, with gaps. */
  seq: z.number(),
  at: z.string(),
  channel: z.string(),
  from: z.string(),
  to: z.string().nullable(),
  type: MessageType,
  body: z.string(),
  /** Any JSON, and null when there is none. */
  data: z.unknown(),
});
export type Message = z.infer<typeof Message>;

/** A message as it is published, by Waggle or by any other NATS client. */
export const Published = z.object({
  from: z.string().refine((from) => from.length <= MAX_NAME_CHARS),
  to: z.string().nullable().default(null),
  type: MessageType.default("info"),
  body: z.string(),
  data: z
    .unknown()
    .refine((data) => !isDeeperThan(MAX_DATA_DEPTH, data))
    .default(null),
});

export const ChannelSummary = z.object({ name: z.string(), messages: z.number(), members: z.number() });
export type ChannelSummary = z.infer<typeof ChannelSummary>;

export type Draft = { from: string; body: string; to?: string | null; type?: MessageType; data?: unknown };

export const MAX_BODY_BYTES = 256 * 1024;
const MAX_DATA_BYTES = 256 * 1024;
export const MAX_NAME_CHARS = 200;
/** Data that is nested much deeper would overflow the stack of whoever prints it. */
const MAX_DATA_DEPTH = 100;

export function assertDraft({ from, to, type = "info", body, data = null }: Draft): void {
  assertName("sender's name", from);
  if (to !== undefined && to !== null) assertName("recipient's name", to);
  if (!MessageType.safeParse(type).success) {
    throw new Refusal(`There is no message type "${type}". Use one of ${MessageType.options.join(", ")}.`);
  }
  assertSize("body", body, MAX_BODY_BYTES);
  if (isDeeperThan(MAX_DATA_DEPTH, data)) {
    throw new Refusal(`The data is nested more than ${MAX_DATA_DEPTH} levels deep. Flatten it.`);
  }
  assertSize("data", jsonOf(data), MAX_DATA_BYTES);
}

/** For the names of channels and members, and for messages' ids. */
export function assertName(what: string, name: string): void {
  if (!isName(name)) throw new Refusal(`The ${what} ${faultOf(name)}`);
}

export function isName(name: string): boolean {
  return faultOf(name) === undefined;
}

function faultOf(name: string): string | undefined {
  if (!name.trim()) return "is empty. Give one.";
  if (name.length > MAX_NAME_CHARS) return `has ${name.length} characters. Shorten it to ${MAX_NAME_CHARS}.`;
  if (/[\p{Cc}\p{Cs}]/u.test(name)) return "has a line break or another unprintable character. Leave that out.";
  return undefined;
}

/** A caller of the library can give any value. */
function jsonOf(data: unknown): string {
  try {
    return JSON.stringify(data).toString();
  } catch {
    throw new Refusal("The data cannot be written as JSON. Leave out functions and BigInts.");
  }
}

function assertSize(what: string, text: string, maxBytes: number): void {
  const bytes = Buffer.byteLength(text);
  if (bytes <= maxBytes) return;
  throw new Refusal(
    `The ${what} has ${bytes} bytes, and may have ${maxBytes} (${maxBytes / 1024} KiB). Split it, or send where to find it.`,
  );
}

function isDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  return levels === 0 || Object.values(value).some((inner) => isDeeperThan(levels - 1, inner));
}
