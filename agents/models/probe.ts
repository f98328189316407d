import { messageOf, Refusal } from "../../schemas/failure.ts";
import type { HomeConfig } from "../../schemas/home-config.ts";
import { endpointOf, REPLAY_PREFIX, type Variables } from "../../schemas/provider.ts";
import { fetchFor } from "./connection.ts";
import { openModel } from "./open-model.ts";

const TIMEOUT_MS = 15_000;

/** Asks the provider about a model, which costs nothing. Throws if it cannot be used, and returns any doubt. */
export async function probeModel(id: string, config: HomeConfig, env: Variables): Promise<string | undefined> {
  await openModel(id, config, env);
  if (id.startsWith(REPLAY_PREFIX)) return undefined;
  const endpoint = endpointOf(id, config, env);
  const { origin } = new URL(endpoint.baseUrl);
  const url = `${endpoint.baseUrl.replace(/\/$/, "")}${endpoint.format === "messages" ? "/v1" : ""}/models/${endpoint.name}`;
  const request = { headers: { "anthropic-version": "2023-06-01" }, signal: AbortSignal.timeout(TIMEOUT_MS) };
  const { status, body } = await fetchFor(endpoint, env)(url, request).catch((error) => {
    throw new Refusal(`Cannot reach ${origin}: ${messageOf(error.cause ?? error)}. Check the address and any proxy.`);
  });
  await body?.cancel();
  if (status === 401)
    throw new Refusal(
      `${origin} does not accept the key. Check ${endpoint.keyVariable ?? "keyVariable in config.yaml"}.`,
    );
  return status === 200
    ? undefined
    : `${origin} answers ${status} when asked about ${endpoint.name}. Check the name; some servers list no models.`;
}
