import { pieces, plainText } from "./content.js";

/** OpenAI's Responses, with nothing stored on the server. */
export const responses = {
  name: "responses",
  read: (body) => ({
    system: body.instructions ?? "",
    tools: (body.tools ?? []).map((tool) => tool.name),
    entries: entriesOf(body.input),
  }),
  faults,
  write,
  hasArguments: (frame) => frame.type === "response.function_call_arguments.delta",
  isEnding: (frame) => frame.type === "response.completed" || frame.type === "response.incomplete",
};

/** A reply is a run of items, which together make one entry. */
function entriesOf(items) {
  const entries = [];
  for (const item of items) {
    if (item.type === "function_call_output") {
      entries.push({ role: "tool", callId: item.call_id, text: plainText(item.output) });
    } else if (item.role && item.role !== "assistant") {
      entries.push({ role: "user", text: plainText(item.content) });
    } else {
      if (entries.at(-1)?.role !== "assistant") entries.push({ role: "assistant", text: "", calls: [] });
      addToReply(entries.at(-1), item);
    }
  }
  return entries;
}

function addToReply(entry, item) {
  if (item.type === "reasoning") entry.reasoning = item.encrypted_content;
  else if (item.type === "function_call") entry.calls.push({ id: item.call_id, name: item.name, json: item.arguments });
  else entry.text += plainText(item.content);
}

function* faults(body) {
  if (body.tools?.some((tool) => tool.strict !== false)) yield "A strict schema must require every field";
  if (body.prompt_cache_key?.length > 64) yield "prompt_cache_key is longer than 64 characters";
  if (body.input.some((item) => item.role === "assistant" && !item.phase)) yield "A message has lost its phase";
  const replies = entriesOf(body.input).filter((entry) => entry.role === "assistant");
  for (const [turn, { reasoning }] of replies.entries()) {
    if (reasoning !== encrypted(turn)) yield `The reasoning of reply ${turn} was lost or altered`;
  }
}

function encrypted(turn) {
  return Buffer.from(`The reasoning of turn ${turn}`).toString("base64");
}

function write(reply, { body, turn }) {
  const output = itemsFor(reply, turn);
  const reason = reply.stop ?? (reply.refused ? "content_filter" : reply.truncated && "max_output_tokens");
  const status = reason ? "incomplete" : "completed";
  const response = { id: `resp_${turn}`, object: "response", model: body.model, error: null };
  const ending = { status, incomplete_details: reason ? { reason } : null, output, usage: usageOf(reply) };
  return [
    { type: "response.created", response: { ...response, status: "in_progress", output: [] } },
    ...output.flatMap((item, index) => eventsFor(item).map((event) => ({ ...event, output_index: index }))),
    { type: `response.${status}`, response: { ...response, ...ending } },
  ];
}

function itemsFor({ text, calls }, turn) {
  const message = {
    type: "message",
    id: `msg_${turn}`,
    role: "assistant",
    status: "completed",
    phase: calls.length > 0 ? "commentary" : "final_answer",
    content: [{ type: "output_text", text, annotations: [] }],
  };
  return [
    { type: "reasoning", id: `rs_${turn}`, summary: [], encrypted_content: encrypted(turn) },
    ...(text ? [message] : []),
    ...calls.map(({ id, name, json }, position) => ({
      type: "function_call",
      id: `fc_${turn}_${position}`,
      call_id: id,
      name,
      arguments: json,
    })),
  ];
}

function eventsFor(item) {
  const deltas = (type, whole) => pieces(whole).map((delta) => ({ type, item_id: item.id, delta }));
  return [
    { type: "response.output_item.added", item: { type: item.type, id: item.id, name: item.name } },
    ...deltas("response.output_text.delta", plainText(item.content)),
    ...deltas("response.function_call_arguments.delta", item.arguments ?? ""),
    { type: "response.output_item.done", item },
  ];
}

function usageOf({ usage }) {
  if (!usage) return null;
  return {
    input_tokens: usage.input,
    input_tokens_details: { cached_tokens: usage.cached, cache_write_tokens: usage.written },
    output_tokens: usage.output,
    total_tokens: usage.input + usage.output,
  };
}
