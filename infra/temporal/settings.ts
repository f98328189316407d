import { loadClientConnectConfig } from "@temporalio/envconfig";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import type { Variables } from "../../schemas/provider.ts";

export interface TemporalSettings {
  namespace: string;
  connection: ReturnType<typeof loadClientConnectConfig>["connectionOptions"];
}

/** Temporal's standard variables and profiles apply to a server that the user named, and never to the local one. */
export function temporalSettings(address: string, env: Variables): TemporalSettings {
  if (!env.TEMPORAL_ADDRESS) return { namespace: "default", connection: { address } };
  try {
    const { connectionOptions, namespace } = loadClientConnectConfig({
      overrideEnvVars: env as Record<string, string>,
    });
    return { namespace: namespace ?? "default", connection: connectionOptions };
  } catch (error) {
    throw new Refusal(`The TEMPORAL_* settings cannot be used: ${messageOf(error)}`);
  }
}
