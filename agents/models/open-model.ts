import { toMs } from "../../schemas/duration.ts";
import { Refusal, RunFailure } from "../../schemas/failure.ts";
import { DEFAULT_MODEL_SILENCE, type HomeConfig } from "../../schemas/home-config.ts";
import { type Endpoint, endpointOf, missingKey, REPLAY_PREFIX, type Variables } from "../../schemas/provider.ts";
import { attempt } from "./attempt.ts";
import type { Model } from "./model.ts";
import { openReplay } from "./replay.ts";
import { withRetries } from "./retries.ts";
import type { OpenWire } from "./wires/wire.ts";

/** An SDK costs time and memory to load, and most workers use only one. */
const WIRES: Record<Endpoint["format"], () => Promise<{ openWire: OpenWire }>> = {
  messages: () => import("./wires/messages.ts"),
  responses: () => import("./wires/responses.ts"),
  chat: () => import("./wires/chat.ts"),
};

/** Makes no request. Rejects with a `RunFailure` whose code is `model` if `id` cannot be used as things are set up. */
export async function openModel(id: string, config: HomeConfig, env: Variables): Promise<Model> {
  try {
    return await (id.startsWith(REPLAY_PREFIX) ? openReplay(id) : openServed(id, config, env));
  } catch (error) {
    throw error instanceof Refusal ? new RunFailure("model", error.message) : error;
  }
}

async function openServed(id: string, config: HomeConfig, env: Variables): Promise<Model> {
  const endpoint = endpointOf(id, config, env);
  checkKey(id, endpoint);
  const [{ openWire }, { fetchFor }, { factsOf }] = await Promise.all([
    WIRES[endpoint.format](),
    import("./connection.ts"),
    import("./facts.ts"),
  ]);
  const facts = factsOf(endpoint, config.prices?.[id]);
  const wire = openWire(endpoint, fetchFor(endpoint, env), facts);
  const line = { wire, price: facts.price, silenceMs: toMs(config.modelSilence ?? DEFAULT_MODEL_SILENCE) };
  return {
    id,
    contextTokens: facts.contextTokens,
    reply: (request) => withRetries(() => attempt(line, request), endpoint, request),
  };
}

function checkKey(id: string, endpoint: Endpoint): void {
  const variable = missingKey(endpoint);
  if (variable) throw new Refusal(`There is no key for ${id}. Set ${variable}, or choose another model with --model.`);
  if (/[^ -~]/.test(endpoint.key ?? "")) {
    throw new Refusal(`${endpoint.keyVariable} holds a line break or another character that no key has. Set it again.`);
  }
}
