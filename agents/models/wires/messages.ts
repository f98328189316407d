import { Anthropic } from "@anthropic-ai/sdk";
import type { Endpoint } from "../../../schemas/provider.ts";
import type { Facts } from "../facts.ts";
import { type Message, type ModelRequest, sharedTextOf, type ToolSpec } from "../model.ts";
import { MessagesGatherer } from "./messages-gatherer.ts";
import { SDK_OPTIONS, type Wire } from "./wire.ts";

const DEFAULT_OUTPUT_TOKENS = 32_000;
const BREAKPOINT = { cache_control: { type: "ephemeral" } } as const;

interface Turn {
  role: "user" | "assistant";
  content: Anthropic.ContentBlockParam[];
}

/** Anthropic's Messages. A reply's `raw` is its list of content blocks. */
export function openWire(endpoint: Endpoint, fetch: typeof globalThis.fetch, facts: Facts): Wire {
  const client = new Anthropic({ ...SDK_OPTIONS, baseURL: endpoint.baseUrl, fetch, openTelemetry: false });
  const maxTokens = facts.maxOutputTokens ?? Math.min(DEFAULT_OUTPUT_TOKENS, Math.floor(facts.contextTokens / 4));
  const settings = { model: endpoint.name, max_tokens: maxTokens, stream: true } as const;
  return {
    send: (request, options) => client.messages.create({ ...settings, ...promptOf(request) }, options).asResponse(),
    gatherer: () => new MessagesGatherer(),
  };
}

function promptOf({
  system,
  tools,
  messages,
  effort,
}: ModelRequest): Pick<Anthropic.MessageCreateParams, "system" | "tools" | "messages" | "output_config"> {
  return {
    ...(effort && { output_config: { effort } }),
    ...(system.trim() && { system: [{ type: "text", text: system, ...BREAKPOINT }] }),
    ...(tools.length > 0 && { tools: tools.map(toolOf) }),
    messages: withBreakpoints(turnsOf(messages)),
  };
}

function toolOf({ name, description, parameters }: ToolSpec): Anthropic.Tool {
  return { name, description, input_schema: { ...parameters, type: "object" } };
}

/** The results of a reply's calls must share one user turn, with whatever is said after them. */
function turnsOf(messages: Message[]): Turn[] {
  const turns: Turn[] = [];
  for (const message of messages) {
    const role = message.role === "assistant" ? "assistant" : "user";
    const content = blocksOf(message);
    const last = turns.at(-1);
    if (role === "user" && last?.role === "user") last.content.push(...content);
    else if (content.length > 0) turns.push({ role, content });
  }
  return turns;
}

function blocksOf(message: Message): Anthropic.ContentBlockParam[] {
  if (message.role === "assistant") return message.reply.raw as Anthropic.ContentBlockParam[];
  // The service rejects blank text.
  const text = message.text.trim() ? message.text : "(empty)";
  if (message.role === "user" && message.png)
    return [
      { type: "text", text },
      { type: "image", source: { type: "base64", media_type: "image/png", data: message.png } },
    ];
  const shared = sharedTextOf(message);
  if (shared)
    return [
      { type: "text", text: shared, ...BREAKPOINT },
      { type: "text", text: text.slice(shared.length) },
    ];
  if (message.role === "user") return [{ type: "text", text }];
  return [{ type: "tool_result", tool_use_id: message.callId, content: text, is_error: message.isError }];
}

/**
 * Marks where this request ends, and where the one before it ended: the cache is searched only twenty blocks back
 * from a breakpoint, and a reply with many calls is longer than that.
 */
function withBreakpoints(turns: Turn[]): Turn[] {
  for (const { content } of turns.filter((turn) => turn.role === "user").slice(-2)) {
    Object.assign(content.at(-1) ?? {}, BREAKPOINT);
  }
  return turns;
}
