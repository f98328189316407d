import { expect, test } from "vitest";
import { factsOf } from "../../../agents/models/facts.ts";
import { endpointOf, modelsFor } from "../../../schemas/provider.ts";

const TOKENS = { input: 10_000, cached: 4000, cacheWritten: 1000, output: 1000 };
const providers = {
  local: { format: "chat", baseUrl: "http://127.0.0.1:8000/v1" },
  second: { format: "messages", baseUrl: "https://api.anthropic.com" },
};
const TIERS = ["ANTHROPIC_API_KEY", "OPENAI_API_KEY"].flatMap((key) =>
  ["large", "medium", "small"].flatMap((tier) => modelsFor(tier, {}, {}, { [key]: "set" })),
);

function facts(id, configured) {
  return factsOf(endpointOf(id, { providers }, {}), configured);
}

test.for([
  ...TIERS,
  "anthropic/claude-haiku-4-5-20251001",
  "openai-chat/gpt-6-luna",
  "gemini/gemini-3.5-flash",
  "deepseek/deepseek-v4-pro",
  "openrouter/anthropic/claude-sonnet-5.5",
  "second/claude-sonnet-5-5",
])("%s has a price", (id) => {
  const usage = facts(id).price(TOKENS);
  expect(usage.unpricedCalls).toBe(0);
  expect(usage.knownUsd).toBeGreaterThan(0);
});

test.for(TIERS)("%s has a known window", (id) => {
  expect(facts(id).contextTokens).toBeGreaterThan(128_000);
});

test.for([
  "openai-chat/scripted",
  "anthropic/claude-opus-4-5-turbo",
  "anthropic/claude-20",
  "openai/gpt-5-nano-ultra",
  "ollama/deepseek-r1",
  "local/gpt-6-luna",
])("%s has no price, and the default window", (id) => {
  expect(facts(id).price(TOKENS)).toMatchObject({ calls: 1, inputTokens: 10_000, knownUsd: 0, unpricedCalls: 1 });
  expect(facts(id).contextTokens).toBe(128_000);
});

test("configured facts beat the list, and the cache costs what input does unless it is given", () => {
  const { price, contextTokens } = facts("anthropic/claude-sonnet-5-5", { input: 7, output: 30, contextTokens: 9000 });
  expect(price(TOKENS).knownUsd).toBeCloseTo(0.1, 9);
  expect(contextTokens).toBe(9000);
});

test("what is not configured comes from the list", () => {
  const id = "anthropic/claude-sonnet-5-5";
  expect(facts(id, { output: 0 }).price(TOKENS).knownUsd).toBe(facts(id).price({ ...TOKENS, output: 0 }).knownUsd);
});

test("a price of zero is a price, and half a price is none", () => {
  expect(facts("local/small", { input: 0, output: 0 }).price(TOKENS).unpricedCalls).toBe(0);
  expect(facts("local/small", { input: 1 }).price(TOKENS).unpricedCalls).toBe(1);
});

test.for([
  ["zeros", { input: 0, cached: 0, cacheWritten: 0, output: 0 }],
  ["missing", { ...TOKENS, input: undefined }],
  ["at odds", { ...TOKENS, cached: 20_000 }],
])("counts that are %s leave the call unpriced", ([, tokens]) => {
  expect(facts("openai/gpt-6-luna").price(tokens)).toMatchObject({ calls: 1, knownUsd: 0, unpricedCalls: 1 });
});
