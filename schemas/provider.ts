import { Refusal } from "./failure.ts";
import type { HomeConfig, Provider } from "./home-config.ts";
import type { Models, Tier } from "./project-config.ts";

import type { Settings } from "./run-state.ts";

export type Variables = Record<string, string | undefined>;

export interface Endpoint extends Provider {
  /** The two halves of `provider/name`. */
  provider: string;
  name: string;
  key: string | undefined;
}

export const REPLAY_PREFIX = "replay/";
export const TIERS: Tier[] = ["medium", "small", "large"];

const DEFAULT_MODELS: Record<string, Models> = {
  ANTHROPIC_API_KEY: {
    large: "anthropic/claude-opus-5-5",
    medium: "anthropic/claude-sonnet-5-5",
    small: "anthropic/claude-haiku-5-5",
  },
  OPENAI_API_KEY: { large: "openai/gpt-6-astra", medium: "openai/gpt-6.1-sol", small: "openai/gpt-6-luna" },
};

/** Finds where a `provider/name` is served. Only the worker's owner decides that: a repository never does. */
export function endpointOf(model: string, config: HomeConfig, env: Variables): Endpoint {
  const [, provider = "", name = ""] = model.match(/^([^/]+)\/(.+)$/) ?? [];
  const known = providers(config, env);
  const found = Object.hasOwn(known, provider) ? known[provider] : undefined;
  if (!found) {
    const names = [...Object.keys(known), "replay"].join(", ");
    throw new Refusal(`Cannot use the model "${model}". Write it as provider/name, with one of: ${names}.`);
  }
  if (!URL.canParse(found.baseUrl)) throw new Refusal(`The address of ${provider} is not a URL: ${found.baseUrl}`);
  return { ...found, provider, name, key: (found.keyVariable && env[found.keyVariable]?.trim()) || undefined };
}

/** The variable that has to be set before this endpoint can be used, if there is one. */
export function missingKey(endpoint: Endpoint): string | undefined {
  return endpoint.key ? undefined : endpoint.keyVariable;
}

/** A tier's model and its fallbacks: the run's choice, the worker's, or the one that goes with whichever key is set. */
export function modelsFor(tier: Tier, chosen: Partial<Models>, config: HomeConfig, env: Variables): string[] {
  const named = { ...config.models, ...chosen };
  const byKey = Object.entries(DEFAULT_MODELS).find(([variable]) => env[variable]?.trim())?.[1];
  const model = named[tier] ?? byKey?.[tier] ?? Object.values(named)[0];
  if (!model) throw new Refusal('No model key found. Set ANTHROPIC_API_KEY or OPENAI_API_KEY, or try "waggle demo".');
  return [...new Set([model].flat())];
}

/** Refuses a run's models, and those that its own roles name, unless all can be reached with these settings. */
export function assertAllUsable({ models, roleModels }: Settings, config: HomeConfig, env: Variables): void {
  const byTier = TIERS.flatMap((tier) => modelsFor(tier, models, config, env));
  const isReplay = byTier[0]?.startsWith(REPLAY_PREFIX);
  for (const model of isReplay ? byTier : [...byTier, ...roleModels]) assertUsable(model, config, env);
}

/** Refuses a model that cannot be reached with these settings. */
export function assertUsable(model: string, config: HomeConfig, env: Variables): void {
  const variable = model.startsWith(REPLAY_PREFIX) ? undefined : missingKey(endpointOf(model, config, env));
  if (variable)
    throw new Refusal(`No key found for ${model}. Set ${variable}, choose another --model, or try "waggle demo".`);
}

/** Every provider with its address and key: what makes one worker's access to models differ from another's. */
export function modelAccess(config: HomeConfig, env: Variables): Endpoint[] {
  return Object.keys(providers(config, env)).map((provider) => endpointOf(`${provider}/any`, config, env));
}

export function keyVariables(config: HomeConfig): string[] {
  return Object.values(providers(config, {})).flatMap(({ keyVariable }) => keyVariable ?? []);
}

function providers(config: HomeConfig, env: Variables): Record<string, Provider> {
  const openai = { baseUrl: env.OPENAI_BASE_URL || "https://api.openai.com/v1", keyVariable: "OPENAI_API_KEY" };
  const chat = (baseUrl: string, keyVariable?: string): Provider => ({ format: "chat", baseUrl, keyVariable });
  return {
    anthropic: {
      format: "messages",
      baseUrl: env.ANTHROPIC_BASE_URL || "https://api.anthropic.com",
      keyVariable: "ANTHROPIC_API_KEY",
    },
    openai: { format: "responses", ...openai },
    "openai-chat": { format: "chat", ...openai },
    ollama: chat("http://127.0.0.1:11434/v1"),
    openrouter: chat("https://openrouter.ai/api/v1", "OPENROUTER_API_KEY"),
    gemini: chat("https://generativelanguage.googleapis.com/v1beta/openai", "GEMINI_API_KEY"),
    deepseek: chat("https://api.deepseek.com/v1", "DEEPSEEK_API_KEY"),
    ...config.providers,
  };
}
