import type { HomeConfig } from "../../schemas/home-config.ts";
import type { Variables } from "../../schemas/provider.ts";

type Fields = Record<string, unknown>;

/** Reads `PATH#FIELD`, where the path is that of Vault's HTTP API: `secret/data/app` in version 2 of its store. */
export async function readVault(name: string, config: HomeConfig, env: Variables): Promise<string | undefined> {
  const [, path, field = ""] = name.match(/^([^#]+)#(.+)$/) ?? [];
  const address = config.secrets?.vault ?? env.VAULT_ADDR;
  if (!address || !env.VAULT_TOKEN) throw new Error("set VAULT_ADDR and VAULT_TOKEN.");
  const { fetchWith } = await import("../http/fetch.ts");
  const response = await fetchWith(env)(`${address.replace(/\/+$/, "")}/v1/${path}`, {
    headers: {
      "x-vault-token": env.VAULT_TOKEN,
      ...(env.VAULT_NAMESPACE && { "x-vault-namespace": env.VAULT_NAMESPACE }),
    },
  });
  if (!response.ok) throw new Error(`Vault answered ${response.status}.`);
  const { data = {} } = (await response.json().catch(() => ({}))) as { data?: Fields };
  const value = ((data.metadata && data.data ? data.data : data) as Fields)[field];
  return typeof value === "string" || typeof value === "number" ? String(value) : undefined;
}
