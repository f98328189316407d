import * as z from "zod";
import { isRule } from "./allow-list.ts";

export const Network = z.enum(["none", "allowlist", "host"]);
export type Network = z.infer<typeof Network>;

export const HostRule = z.string().refine(isRule, "expected host, host:port or *.domain, with no scheme and no path");

/** `network` in `config.yaml`. */
export const NetworkConfig = z
  .strictObject({
    setup: Network.describe("The network of set-up. Default `allowlist`."),
    build: Network.describe("The network of `waggle build`. Default `allowlist`."),
    release: Network.describe("The network of deploy commands and their probes. Default `host`."),
    allow: z
      .array(HostRule)
      .max(1000)
      .describe("Hosts on the allow-list besides the registries: `host`, `host:port` or `*.domain`."),
  })
  .partial();
export type NetworkConfig = z.infer<typeof NetworkConfig>;

const DEFAULT_NETWORKS = { setup: "allowlist", build: "allowlist", release: "host" } as const;

export function networkFor({ network }: { network?: NetworkConfig }, use: keyof typeof DEFAULT_NETWORKS): Network {
  return network?.[use] ?? DEFAULT_NETWORKS[use];
}

export const SandboxProfile = z
  .enum(["strict", "ci"])
  .describe("`strict` refuses to start without every namespace; `ci` takes those that the host has. Default `strict`.");
export type SandboxProfile = z.infer<typeof SandboxProfile>;

/** A host that a sandbox has asked the proxy for. */
export const Contact = z.object({
  host: z.string(),
  port: z.number(),
  outcome: z.enum(["reached", "refused", "unreachable"]),
  why: z.string().optional(),
});
export type Contact = z.infer<typeof Contact>;

export const NetworkEvent = z.object({ type: z.literal("network"), text: z.string(), contacts: z.array(Contact) });
