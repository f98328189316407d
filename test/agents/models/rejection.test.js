import { expect, test } from "vitest";
import { rejection } from "../../../agents/models/rejection.ts";

const said = (message, fields) => ({ error: { message, ...fields } });

test.for([
  ["OpenAI", 400, said("Too much.", { code: "context_length_exceeded" })],
  ["OpenAI Responses", undefined, said("Your input exceeds the context window of this model.")],
  ["Anthropic", 400, said("prompt is too long: 210000 tokens > 200000 maximum")],
  ["Anthropic, with the output", 400, said("input length and `max_tokens` exceed context limit: 9 + 2 > 10")],
  ["Gemini", 400, [said("The input token count (1200000) exceeds the maximum number of tokens allowed (1048576).")]],
  ["DeepSeek", 400, said("This model's maximum context length is 65536 tokens. However, you requested 70000.")],
  ["OpenRouter", undefined, said("This endpoint's maximum context length is 8192 tokens.", { code: 400 })],
  ["OpenRouter, passing it on", 400, said("Provider returned error", { metadata: { raw: "prompt is too long" } })],
  ["vLLM", 400, { object: "error", message: "The prompt (length 9) is longer than the maximum model length of 8." }],
  ["llama.cpp", 500, said("the request exceeds the available context size, try increasing it")],
  ["Ollama", 400, { error: "the input length exceeds the context length" }],
  ["LM Studio", 400, { error: "The number of tokens to keep from the prompt is greater than the context length." }],
  ["LM Studio, loaded small", 400, { error: "The model is loaded with context length of only 4096 tokens." }],
  ["a gateway", 413, "<h1>Request Entity Too Large</h1>"],
])("an overflow is known in the words of %s", ([, status, body]) => {
  expect(rejection(body, status).kind).toBe("overflow");
});

test.for([
  ["busy", 429, said("Request too large on tokens per min (TPM). Please reduce the length of the messages.")],
  ["busy", 429, said("This would exceed the rate limit of 30,000 input tokens per minute.")],
  ["busy", 429, [said("You exceeded your current quota.", { details: [{ quotaId: "TokensPerMinute" }] })]],
  ["busy", undefined, said("Overloaded", { type: "overloaded_error" })],
  ["busy", 504, "context deadline exceeded"],
  ["rejected", 413, said("Request too large on tokens per minute (TPM): Limit 6000", { code: "rate_limit_exceeded" })],
  ["rejected", undefined, said("Bad block", { type: "invalid_request_error" })],
  ["rejected", 409, said("Conflict")],
  ["quota", 429, said("Limit reached", { details: { error_code: "contract_spend_limit_reached" } })],
  ["quota", 429, said("Limit reached", { details: { error_code: "enforced_spend_limit_reached" } })],
  ["quota", 429, [said("You exceeded your current quota.", { details: [{ quotaId: "RequestsPerDay" }] })]],
  ["quota", 400, said("Your credit balance is too low to access the API.")],
  ["quota", undefined, { type: "error", code: "insufficient_quota", message: "Pay up" }],
  ["key", 400, [said("API key not valid. Please pass a valid API key.")]],
  ["key", undefined, said("Revoked", { type: "authentication_error" })],
  ["model", 400, said("Model Not Exist")],
  ["model", 403, said("No access", { code: "model_not_found" })],
])("%s: %s %j", ([kind, status, body]) => {
  expect(rejection(body, status).kind).toBe(kind);
});

test.for([
  [{ "retry-after": "1.5" }, 1500],
  [{ "retry-after": "2", "retry-after-ms": "1200" }, 1200],
  [{ "retry-after": "soon" }, 0],
  [{}, 0],
])("%j asks for %d ms", ([headers, ms]) => {
  expect(rejection("", 429, new Headers(headers)).retryAfterMs).toBe(ms);
});

test("retry-after may be a date", () => {
  const headers = new Headers({ "retry-after": new Date(Date.now() + 60_000).toUTCString() });
  expect(rejection("", 503, headers).retryAfterMs).toBeCloseTo(60_000, -4);
});
