import * as z from "zod";

export const Network = z.enum(["none", "allowlist", "host"]);
export type Network = z.infer<typeof Network>;

/** `network` in `config.yaml`. */
export const NetworkConfig = z
  .strictObject({
    setup: Network.describe("The network of set-up. Default `allowlist`."),
    build: Network.describe("The network of `waggle build`. Default `allowlist`."),
    release: Network.describe("The network of deploy commands and their probes. Default `host`."),
  })
  .partial();
export type NetworkConfig = z.infer<typeof NetworkConfig>;

const DEFAULT_NETWORKS = { setup: "allowlist", build: "allowlist", release: "host" } as const;

export function networkFor({ network }: { network?: NetworkConfig }, use: keyof typeof DEFAULT_NETWORKS): Network {
  return network?.[use] ?? DEFAULT_NETWORKS[use];
}

export const SandboxProfile = z.enum(["strict", "ci"]).describe("How the sandbox is made. Default `strict`.");

/** The hosts that a sandbox has asked the proxy for. */
export const NetworkEvent = z.object({ type: z.literal("network"), text: z.string() });
