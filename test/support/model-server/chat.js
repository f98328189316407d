import { pieces, plainText } from "./content.js";

/** Chat Completions, as served by a provider that wants its `reasoning_content` back. */
export const chat = {
  name: "chat",
  read: (body) => ({
    system: plainText(body.messages.find((message) => message.role === "system")?.content),
    tools: (body.tools ?? []).map((tool) => tool.function.name),
    entries: body.messages.filter((message) => message.role !== "system").map(entryOf),
  }),
  faults,
  write,
  whole,
  hasArguments: (frame) => Boolean(frame.choices?.[0]?.delta.tool_calls?.[0].function.arguments),
  isEnding: (frame) => Boolean(frame.choices?.[0]?.finish_reason),
};

/** One chunk of a stream. */
export function chunk(delta, finishReason = null) {
  return { object: "chat.completion.chunk", choices: [{ index: 0, delta, finish_reason: finishReason }] };
}

export const DONE = "data: [DONE]\n\n";

function entryOf({ role, content, tool_calls = [], tool_call_id }) {
  const calls = tool_calls.map((call) => ({ id: call.id, name: call.function.name, json: call.function.arguments }));
  return { role, text: plainText(content), calls, callId: tool_call_id };
}

function* faults(body) {
  const replies = body.messages.filter((message) => message.role === "assistant");
  for (const [turn, { content, tool_calls, reasoning_content }] of replies.entries()) {
    if (reasoning_content !== thought(turn)) yield `The reasoning of reply ${turn} was lost or altered`;
    if (tool_calls?.length === 0) yield `Reply ${turn} has an empty list of calls`;
    if (typeof content !== "string" && !tool_calls) yield `Reply ${turn} has neither content nor calls`;
  }
}

function thought(turn) {
  return `Let me think about turn ${turn}.`;
}

function write(reply, { body, turn }) {
  const deltas = [
    { role: "assistant", content: null },
    ...pieces(thought(turn)).map((piece) => ({ reasoning_content: piece })),
    ...pieces(reply.text).map((piece) => ({ content: piece })),
    ...reply.calls.flatMap(({ id, name, json }, index) => [
      { tool_calls: [{ index, id, type: "function", function: { name, arguments: "" } }] },
      ...pieces(json).map((piece) => ({ tool_calls: [{ index, function: { arguments: piece } }] })),
    ]),
  ];
  const usage = reply.usage && body.stream_options?.include_usage ? [{ choices: [], usage: usageOf(reply) }] : [];
  return [...deltas.map((delta) => chunk(delta)), chunk({}, finishReason(reply)), ...usage, DONE];
}

/** For a client that asks for no stream. */
function whole(reply) {
  const calls = reply.calls.map(({ id, name, json }) => ({
    id,
    type: "function",
    function: { name, arguments: json },
  }));
  const message = { role: "assistant", content: reply.text, ...(calls.length && { tool_calls: calls }) };
  const choices = [{ index: 0, message, finish_reason: finishReason(reply) }];
  return { id: "chat", object: "chat.completion", created: 0, model: "m", choices, usage: usageOf(reply) };
}

function finishReason({ stop, refused, truncated, calls }) {
  if (stop) return stop;
  if (refused) return "content_filter";
  if (truncated) return "length";
  return calls.length > 0 ? "tool_calls" : "stop";
}

function usageOf({ usage }) {
  return {
    prompt_tokens: usage.input,
    prompt_tokens_details: { cached_tokens: usage.cached, cache_write_tokens: usage.written },
    completion_tokens: usage.output,
    total_tokens: usage.input + usage.output,
  };
}
