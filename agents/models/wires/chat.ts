import type OpenAI from "openai";
import type { Endpoint } from "../../../schemas/provider.ts";
import type { Facts } from "../facts.ts";
import type { Message, ModelRequest, ToolSpec } from "../model.ts";
import { ChatGatherer } from "./chat-gatherer.ts";
import { openaiClient } from "./openai-client.ts";
import type { Wire } from "./wire.ts";

const REFUSALS = [400, 404, 415, 422];

/** Chat Completions, from OpenAI and the servers that imitate it. A reply's `raw` is its assistant message. */
export function openWire(endpoint: Endpoint, fetch: typeof globalThis.fetch, facts: Facts): Wire {
  const client = openaiClient(endpoint, fetch);
  const send: Wire["send"] = (request, options) =>
    client.chat.completions
      .create(bodyOf(request, endpoint, facts), options)
      .asResponse()
      .catch((error) => {
        // Many of these servers have models that take only text, and each says so in its own way.
        if (!REFUSALS.includes(error?.status) || !request.messages.some(hasPicture)) throw error;
        return send({ ...request, messages: request.messages.map(withoutPicture) }, options);
      });
  return { send, gatherer: () => new ChatGatherer() };
}

function hasPicture(message: Message): message is Message & { role: "user"; png: string } {
  return message.role === "user" && Boolean(message.png);
}

function withoutPicture(message: Message): Message {
  return hasPicture(message) ? { role: "user", text: `${message.text} It cannot be shown to you.` } : message;
}

function bodyOf(
  { system, tools, messages, effort }: ModelRequest,
  endpoint: Endpoint,
  facts: Facts,
): OpenAI.ChatCompletionCreateParamsStreaming {
  return {
    model: endpoint.name,
    stream: true,
    stream_options: { include_usage: true },
    ...(effort && { reasoning_effort: effort }),
    // OpenAI's reasoning models reject the older name, and not every other server knows the newer one.
    [endpoint.provider === "openai-chat" ? "max_completion_tokens" : "max_tokens"]: facts.maxOutputTokens,
    ...(tools.length > 0 && { tools: tools.map(toolOf) }),
    messages: [{ role: "system", content: system }, ...messages.map(messageOf)],
  };
}

function toolOf({ name, description, parameters }: ToolSpec): OpenAI.ChatCompletionTool {
  return { type: "function", function: { name, description, parameters } };
}

function messageOf(message: Message): OpenAI.ChatCompletionMessageParam {
  if (message.role === "assistant") return message.reply.raw as OpenAI.ChatCompletionAssistantMessageParam;
  if (message.role === "user" && message.png) {
    const image = { type: "image_url", image_url: { url: `data:image/png;base64,${message.png}` } } as const;
    return { role: "user", content: [{ type: "text", text: message.text }, image] };
  }
  if (message.role === "user") return { role: "user", content: message.text };
  return { role: "tool", tool_call_id: message.callId, content: message.text };
}
