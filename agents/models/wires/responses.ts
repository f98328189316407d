import { createHash } from "node:crypto";
import type OpenAI from "openai";
import type { Endpoint } from "../../../schemas/provider.ts";
import type { Facts } from "../facts.ts";
import { type Message, type ModelRequest, sharedTextOf, type ToolSpec } from "../model.ts";
import { openaiClient } from "./openai-client.ts";
import { ResponsesGatherer } from "./responses-gatherer.ts";
import type { Wire } from "./wire.ts";

/** OpenAI's Responses, with nothing stored on the server. A reply's `raw` is its list of output items. */
export function openWire(endpoint: Endpoint, fetch: typeof globalThis.fetch, facts: Facts): Wire {
  const client = openaiClient(endpoint, fetch);
  let takesBreakpoints = true;
  const send: Wire["send"] = (request, options) =>
    client.responses
      .create(bodyOf(request, endpoint, facts, takesBreakpoints), options)
      .asResponse()
      .catch((error) => {
        // Models before gpt-5.6 need no breakpoint and refuse one, as other servers may, each in its own words.
        if (![400, 422].includes(error?.status) || !takesBreakpoints || !sharedTextOf(request.messages[0])) throw error;
        takesBreakpoints = false;
        return send(request, options);
      });
  return { send, gatherer: () => new ResponsesGatherer() };
}

function bodyOf(
  { sender, system, tools, messages, effort }: ModelRequest,
  endpoint: Endpoint,
  facts: Facts,
  takesBreakpoints: boolean,
): OpenAI.Responses.ResponseCreateParamsStreaming {
  const owner = sharedTextOf(messages[0]) || sender.agent;
  return {
    model: endpoint.name,
    stream: true,
    store: false,
    include: ["reasoning.encrypted_content"],
    max_output_tokens: facts.maxOutputTokens,
    // Requests meet in the cache only under one key. It is hashed, because it may be no longer than 64 characters.
    prompt_cache_key: createHash("sha256").update(`${sender.run}/${owner}`).digest("base64url"),
    ...(effort && { reasoning: { effort } }),
    instructions: system,
    ...(tools.length > 0 && { tools: tools.map(toolOf) }),
    input: messages.flatMap((message) => itemsOf(message, takesBreakpoints)),
  };
}

function toolOf({ name, description, parameters }: ToolSpec): OpenAI.Responses.FunctionTool {
  return { type: "function", name, description, parameters, strict: false };
}

function itemsOf(message: Message, takesBreakpoints: boolean): OpenAI.Responses.ResponseInputItem[] {
  if (message.role === "assistant") return message.reply.raw as OpenAI.Responses.ResponseInputItem[];
  if (message.role === "user" && message.png) {
    const image = { type: "input_image", image_url: `data:image/png;base64,${message.png}`, detail: "auto" } as const;
    return [{ role: "user", content: [{ type: "input_text", text: message.text }, image] }];
  }
  const shared = takesBreakpoints && sharedTextOf(message);
  if (shared) {
    const first = { type: "input_text", text: shared, prompt_cache_breakpoint: { mode: "explicit" } } as const;
    return [{ role: "user", content: [first, { type: "input_text", text: message.text.slice(shared.length) }] }];
  }
  if (message.role === "user") return [{ role: "user", content: message.text }];
  return [{ type: "function_call_output", call_id: message.callId, output: message.text }];
}
