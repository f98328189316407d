// A request as a provider reads it: a list of blocks, in the order tools, system prompt, messages.
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";

/** What a provider adds around a block, such as its role. */
const FRAME_TOKENS = 4;
const MARKS = ["cache_control", "prompt_cache_breakpoint"];

const PARTS = {
  messages: ({ system = [], messages }) => [...system, ...messages.flatMap(partsOf)],
  responses: ({ instructions, input }) => [{ text: instructions }, ...input.flatMap(partsOf)],
  chat: ({ messages }) => messages.flatMap(partsOf),
};

/** Each block has its `json` without any breakpoint, whether it `isMarked` with one, and its `tokens`. */
export function blocksOf({ format, body }) {
  return [...(body.tools ?? []), ...PARTS[format](body)].map((part) => ({
    json: JSON.stringify(part, (name, value) => (MARKS.includes(name) ? undefined : value)),
    isMarked: MARKS.some((name) => part[name]),
    tokens: FRAME_TOKENS + countTokens(wordsOf(part), { disallowedSpecial: new Set() }),
  }));
}

export const tokensIn = (request) => sum(blocksOf(request).map(({ tokens }) => tokens));
export const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

function partsOf(message) {
  const { role, content, tool_calls: calls = [] } = message;
  if (!role) return [message];
  const parts = typeof content === "string" ? [{ text: content }] : (content ?? []);
  return [...parts, ...calls].map((part) => ({ role, ...part }));
}

/** A tool and a call count as their JSON, without the ids and the wrapping that differ between formats. */
function wordsOf(part) {
  const text = part.text ?? part.thinking ?? part.output ?? part.content;
  if (typeof text === "string") return text;
  const { name, description, parameters, input_schema, input, arguments: json } = part.function ?? part;
  return JSON.stringify({ name, description, parameters: parameters ?? input_schema ?? input }) + (json ?? "");
}
