import { createHash } from "node:crypto";
import type OpenAI from "openai";
import type { Endpoint } from "../../../schemas/provider.ts";
import type { Facts } from "../facts.ts";
import type { Message, ModelRequest, ToolSpec } from "../model.ts";
import { openaiClient } from "./openai-client.ts";
import { ResponsesGatherer } from "./responses-gatherer.ts";
import type { Wire } from "./wire.ts";

/** OpenAI's Responses, with nothing stored on the server. A reply's `raw` is its list of output items. */
export function openWire(endpoint: Endpoint, fetch: typeof globalThis.fetch, facts: Facts): Wire {
  const client = openaiClient(endpoint, fetch);
  return {
    send: (request, options) => client.responses.create(bodyOf(request, endpoint, facts), options).asResponse(),
    gatherer: () => new ResponsesGatherer(),
  };
}

function bodyOf(
  { sender, system, tools, messages, effort }: ModelRequest,
  endpoint: Endpoint,
  facts: Facts,
): OpenAI.Responses.ResponseCreateParamsStreaming {
  return {
    model: endpoint.name,
    stream: true,
    store: false,
    include: ["reasoning.encrypted_content"],
    max_output_tokens: facts.maxOutputTokens,
    // Hashed, because the key may be no longer than 64 characters.
    prompt_cache_key: createHash("sha256").update(`${sender.run}/${sender.agent}`).digest("base64url"),
    ...(effort && { reasoning: { effort } }),
    instructions: system,
    ...(tools.length > 0 && { tools: tools.map(toolOf) }),
    input: messages.flatMap(itemsOf),
  };
}

function toolOf({ name, description, parameters }: ToolSpec): OpenAI.Responses.FunctionTool {
  return { type: "function", name, description, parameters, strict: false };
}

function itemsOf(message: Message): OpenAI.Responses.ResponseInputItem[] {
  if (message.role === "assistant") return message.reply.raw as OpenAI.Responses.ResponseInputItem[];
  if (message.role === "user" && message.png) {
    const image = { type: "input_image", image_url: `data:image/png;base64,${message.png}`, detail: "auto" } as const;
    return [{ role: "user", content: [{ type: "input_text", text: message.text }, image] }];
  }
  if (message.role === "user") return [{ role: "user", content: message.text }];
  return [{ type: "function_call_output", call_id: message.callId, output: message.text }];
}
