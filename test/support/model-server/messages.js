import { createHash } from "node:crypto";
import { pieces, plainText } from "./content.js";

const THOUGHT = "Let me think this through.";

/** Anthropic's Messages. */
export const messages = {
  name: "messages",
  read: (body) => ({
    system: plainText(body.system),
    tools: (body.tools ?? []).map((tool) => tool.name),
    entries: body.messages.flatMap(entriesOf),
  }),
  faults,
  write,
  hasArguments: (frame) => frame.delta?.type === "input_json_delta",
  isEnding: (frame) => frame.type === "message_delta",
};

function blocksOf(content = []) {
  return typeof content === "string" ? [{ type: "text", text: content }] : content;
}

function entriesOf({ role, content }) {
  if (role === "assistant") {
    const uses = blocksOf(content).filter((block) => block.type === "tool_use");
    const calls = uses.map(({ id, name, input }) => ({ id, name, json: JSON.stringify(input) }));
    return { role, text: plainText(content), calls };
  }
  return blocksOf(content).map((block) =>
    block.type === "tool_result"
      ? { role: "tool", callId: block.tool_use_id, text: plainText(block.content) }
      : { role, text: block.text },
  );
}

function* faults(body) {
  const blocks = [body.system, ...body.messages.map((message) => message.content)].flatMap(blocksOf);
  const breakpoints = [body, ...(body.tools ?? []), ...blocks].filter((part) => part.cache_control);
  if (breakpoints.length > 4) yield `${breakpoints.length} cache breakpoints, where four are allowed`;
  if (!(body.max_tokens > 0)) yield "max_tokens is required";
  if (body.thinking?.type === "disabled") yield "Thinking cannot be turned off";
  if (blocks.some((block) => block.type === "text" && block.text === "")) yield "A text block is empty";
  if (blocks.some((block) => block.is_error && !block.content)) yield "A failed tool result is empty";
  for (const [position, { role, content }] of body.messages.entries()) {
    if (role !== "assistant") continue;
    const [first] = blocksOf(content);
    if (first?.type !== "thinking") yield `Message ${position} has lost its thinking`;
    else if (first.thinking !== THOUGHT) yield `The thinking in message ${position} was altered`;
    else if (first.signature !== sign(body, position)) yield `The signature in message ${position} does not fit`;
  }
}

/** Covers the model and all that came before the message at `position`, except where the cache breakpoints were. */
function sign({ model, system, tools, messages }, position) {
  const earlier = messages.slice(0, position).flatMap((message) => blocksOf(message.content));
  const signed = JSON.stringify([model, blocksOf(system), tools, earlier], (key, value) =>
    key === "cache_control" ? undefined : value,
  );
  return createHash("sha256").update(signed).digest("hex");
}

function write(reply, { body, turn }) {
  const { usage } = reply;
  const counts = usage && {
    input_tokens: usage.input - usage.cached - usage.written,
    cache_read_input_tokens: usage.cached,
    cache_creation_input_tokens: usage.written,
    output_tokens: 1,
  };
  const message = { id: `msg_${turn}`, type: "message", role: "assistant", model: body.model, content: [] };
  return [
    { type: "message_start", message: { ...message, usage: counts } },
    { type: "ping" },
    ...blocksFor(reply, body).flatMap(([block, ...deltas], index) => [
      { type: "content_block_start", index, content_block: block },
      ...deltas.map((delta) => ({ type: "content_block_delta", index, delta })),
      { type: "content_block_stop", index },
    ]),
    {
      type: "message_delta",
      delta: { stop_reason: stopReason(reply) },
      usage: usage && { input_tokens: null, output_tokens: usage.output },
    },
    { type: "message_stop" },
  ];
}

/** Each block as it starts, followed by its deltas. */
function blocksFor({ text, calls }, body) {
  const deltas = (type, field, whole) => pieces(whole).map((piece) => ({ type, [field]: piece }));
  const thinking = [
    { type: "thinking", thinking: "", signature: "" },
    ...deltas("thinking_delta", "thinking", THOUGHT),
    { type: "signature_delta", signature: sign(body, body.messages.length) },
  ];
  return [
    thinking,
    ...(text ? [[{ type: "text", text: "" }, ...deltas("text_delta", "text", text)]] : []),
    ...calls.map(({ id, name, json }) => [
      { type: "tool_use", id, name, input: {}, caller: { type: "direct" } },
      ...deltas("input_json_delta", "partial_json", json),
    ]),
  ];
}

function stopReason({ stop, refused, truncated, calls }) {
  if (stop) return stop;
  if (refused) return "refusal";
  if (truncated) return "max_tokens";
  return calls.length > 0 ? "tool_use" : "end_turn";
}
