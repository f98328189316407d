import { calcPrice, findProvider, type MatchLogic, type ModelPrice } from "@pydantic/genai-prices";
import type { HomeConfig } from "../../schemas/home-config.ts";
import type { Endpoint } from "../../schemas/provider.ts";
import { NO_USAGE, type Usage } from "../../schemas/usage.ts";

const UNKNOWN_CONTEXT_TOKENS = 128_000;
const VERSION_SUFFIX = /-(latest|\d{8}|\d{4}-\d\d-\d\d)$/;

/** The price list's names for the built-in providers. Any other is known only by its address. */
const VENDORS = new Map([
  ["anthropic", "anthropic"],
  ["openai", "openai"],
  ["openai-chat", "openai"],
  ["openrouter", "openrouter"],
  ["gemini", "google"],
  ["deepseek", "deepseek"],
]);

type Configured = NonNullable<HomeConfig["prices"]>[string];

export interface Facts {
  contextTokens: number;
  /** Set only where the user has set it. */
  maxOutputTokens?: number;
  /** The usage of one call, whose server may not have counted its tokens. */
  price(tokens: Tokens | undefined): Usage;
}

export interface Tokens {
  /** Includes `cached` and `cacheWritten`. */
  input: number;
  cached: number;
  cacheWritten: number;
  output: number;
}

/** A model's limits and prices: what is configured, over the price list that ships with `genai-prices`. */
export function factsOf(endpoint: Endpoint, configured: Configured = {}): Facts {
  return {
    contextTokens: configured.contextTokens ?? listing(endpoint).contextTokens ?? UNKNOWN_CONTEXT_TOKENS,
    maxOutputTokens: configured.maxOutputTokens,
    // Looked up for each call, because some prices depend on the date and the hour.
    price: (tokens) => usageOf(tokens, { ...listing(endpoint).rates, ...ratesOf(configured) }),
  };
}

function listing({ provider, name, baseUrl }: Endpoint): { rates?: ModelPrice; contextTokens?: number } {
  const providerId = findProvider({ providerApiUrl: baseUrl })?.id ?? VENDORS.get(provider);
  const found = providerId && calcPrice({}, name, { providerId });
  if (!found) return {};
  const spellings = [name.toLowerCase(), name.toLowerCase().replace(VERSION_SUFFIX, "")];
  if (!spellings.some((spelling) => isNamedBy(found.model.match, spelling))) return {};
  return { rates: found.model_price, contextTokens: found.model.context_window };
}

/** The list also matches on a part of a name, which would give a new model the price of an older namesake. */
function isNamedBy(match: MatchLogic, name: string): boolean {
  if ("or" in match) return match.or.some((choice) => isNamedBy(choice, name));
  if ("and" in match) return match.and.every((part) => isNamedBy(part, name));
  if ("regex" in match) return new RegExp(`^(?:${match.regex})$`).test(name);
  return Object.values(match).some((listed) => listed.toLowerCase() === name);
}

function ratesOf({ input, output, cachedInput = input, cacheWrite = input }: Configured): ModelPrice {
  const rates = { input_mtok: input, output_mtok: output, cache_read_mtok: cachedInput, cache_write_mtok: cacheWrite };
  return Object.fromEntries(Object.entries(rates).filter(([, rate]) => rate !== undefined));
}

function usageOf(tokens: Tokens | undefined, rates: ModelPrice): Usage {
  // Servers that do not count send zeros.
  if (!tokens || !(tokens.input + tokens.output > 0)) return { ...NO_USAGE, calls: 1, unpricedCalls: 1 };
  const usd = costOf(tokens, rates);
  return {
    calls: 1,
    inputTokens: tokens.input,
    cachedTokens: tokens.cached,
    outputTokens: tokens.output,
    knownUsd: usd ?? 0,
    unpricedCalls: usd === undefined ? 1 : 0,
  };
}

function costOf({ input, cached, cacheWritten, output }: Tokens, prices: ModelPrice): number | undefined {
  if (prices.input_mtok === undefined || prices.output_mtok === undefined) return undefined;
  const usage = { input_tokens: input, cache_read_tokens: cached, cache_write_tokens: cacheWritten };
  const models = [{ id: "model", match: { equals: "model" }, prices }];
  try {
    const provider = { id: "waggle", name: "Waggle", api_pattern: "", models };
    return calcPrice({ ...usage, output_tokens: output }, "model", { provider })?.total_price;
  } catch {
    // Counts that do not add up are no reason to lose the reply.
    return undefined;
  }
}
