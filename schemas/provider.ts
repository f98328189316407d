import { Refusal } from "./failure.ts";
import type { HomeConfig, Provider } from "./home-config.ts";
import type { OutsideAgentConfig } from "./outside-config.ts";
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
export const OUTSIDE_PREFIX = "acp/";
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
    const names = [...Object.keys(known), "acp", "replay"].join(", ");
    throw new Refusal(`Cannot use the model "${model}". Write it as provider/name, with one of: ${names}.`);
  }
  if (!URL.canParse(found.baseUrl)) throw new Refusal(`The address of ${provider} is not a URL: ${found.baseUrl}`);
  return { ...found, provider, name, key: (found.keyVariable && env[found.keyVariable]?.trim()) || undefined };
}

/** Finds an `acp/NAME`, and refuses unless the variables that it is to be given are set. */
export function outsideAgentOf(model: string, { outsideAgents = {} }: HomeConfig, env: Variables): OutsideAgentConfig {
  const name = model.slice(OUTSIDE_PREFIX.length);
  const found = Object.hasOwn(outsideAgents, name) ? outsideAgents[name] : undefined;
  if (!found) {
    const names = Object.keys(outsideAgents).join(", ") || "none";
    throw new Refusal(`Cannot use ${model}. Name it under outsideAgents in config.yaml, which has: ${names}.`);
  }
  const unset = found.credentials?.find((each) => !isCredentialFile(each) && !env[each]?.trim());
  if (unset)
    throw new Refusal(`No key found for ${model}. Set ${unset}, or take it out of its credentials in config.yaml.`);
  return found;
}

export function isCredentialFile(credential: string): boolean {
  return credential.startsWith("~/");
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
export function assertAllUsable(settings: Settings, config: HomeConfig, env: Variables): void {
  for (const model of modelsOf(settings, config, env)) assertUsable(model, config, env);
}

/** The one model for every tier, if the request or the environment names one. */
export function chosenModel({ model }: { model?: string }, env: Variables): string | undefined {
  return model ?? (env.WAGGLE_MODEL || undefined);
}

/** All that a run may come to ask. */
export function modelsOf({ models, roleModels }: Settings, config: HomeConfig, env: Variables): string[] {
  const byTier = TIERS.flatMap((tier) => modelsFor(tier, models, config, env));
  return [...new Set(byTier[0]?.startsWith(REPLAY_PREFIX) ? byTier : [...byTier, ...roleModels])];
}

/** Refuses a model that cannot be reached with these settings. */
export function assertUsable(model: string, config: HomeConfig, env: Variables): void {
  if (model.startsWith(OUTSIDE_PREFIX)) return void outsideAgentOf(model, config, env);
  const variable = model.startsWith(REPLAY_PREFIX) ? undefined : missingKey(endpointOf(model, config, env));
  if (variable)
    throw new Refusal(`No key found for ${model}. Set ${variable}, choose another --model, or try "waggle demo".`);
}

/** Every provider with its address and key: what makes one worker's access to models differ from another's. */
export function modelAccess(config: HomeConfig, env: Variables): Pick<Endpoint, "keyVariable" | "key">[] {
  return [
    ...Object.keys(providers(config, env)).map((provider) => endpointOf(`${provider}/any`, config, env)),
    ...outsideVariables(config).map((keyVariable) => ({ keyVariable, key: env[keyVariable]?.trim() || undefined })),
  ];
}

export function keyVariables(config: HomeConfig): string[] {
  return [
    ...Object.values(providers(config, {})).flatMap(({ keyVariable }) => keyVariable ?? []),
    ...outsideVariables(config),
  ];
}

/** Those that hold the keys of outside agents and MCP servers. */
function outsideVariables({ outsideAgents = {}, mcpServers = {} }: HomeConfig): string[] {
  return [
    ...Object.values(outsideAgents).flatMap(({ credentials = [] }) =>
      credentials.filter((each) => !isCredentialFile(each)),
    ),
    ...Object.values(mcpServers).flatMap(({ credentials, keyVariable }) => credentials ?? keyVariable ?? []),
  ];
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
