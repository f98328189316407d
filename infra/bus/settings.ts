import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import { checkServerIdentity, type PeerCertificate } from "node:tls";
import { type Authenticator, type ConnectionOptions, credsAuthenticator, nkeyAuthenticator } from "nats";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import type { Variables } from "../../schemas/provider.ts";

export interface NatsSettings {
  options: ConnectionOptions;
  /** How many copies new streams get. Default: three on a cluster. */
  replicas?: number;
}

/** The variables are those of NATS's own CLI. They apply to a server that the user named, and never to the local one. */
export function natsSettings(list: string, given: Variables = {}): NatsSettings {
  const env = given.NATS_URL ? given : {};
  const addresses = list.split(",").map((each) => (each.includes("://") ? each.trim() : `nats://${each.trim()}`));
  if (!addresses.every((each) => URL.canParse(each))) throw new Refusal("NATS_URL is not like nats://host:4222.");
  if (env.NATS_REPLICAS && !/^[1-5]$/.test(env.NATS_REPLICAS)) throw new Refusal("NATS_REPLICAS must be from 1 to 5.");
  // The client drops the credentials and the scheme of a URL, so they are taken out here.
  const urls = addresses.map((each) => new URL(each));
  return {
    options: { servers: urls.map((url) => url.host), ...credentialsOf(urls, env), ...tlsOf(urls, env) },
    replicas: Number(env.NATS_REPLICAS) || undefined,
  };
}

function credentialsOf(urls: URL[], env: Variables): ConnectionOptions {
  const { username, password } = urls.find((url) => url.username) ?? {};
  const [user = env.NATS_USER || env.NATS_TOKEN, pass = env.NATS_PASSWORD] = [username, password].map(decoded);
  const authenticator = authenticatorOf(env);
  return { ...(pass ? { user, pass } : user && { token: user }), ...(authenticator && { authenticator }) };
}

/** A file is read at each connection, so it can be replaced under a running worker. */
function authenticatorOf(env: Variables): Authenticator | undefined {
  if (fileOf(env, "NATS_CREDS")) return credsAuthenticator(() => readFileSync(env.NATS_CREDS ?? ""));
  const seed = (): Buffer => Buffer.from(readFileSync(env.NATS_NKEY ?? "", "utf8").match(/^SU\w+/m)?.[0] ?? "");
  return fileOf(env, "NATS_NKEY") ? nkeyAuthenticator(seed) : undefined;
}

function tlsOf(urls: URL[], env: Variables): ConnectionOptions {
  const [caFile, certFile, keyFile] = ["NATS_CA", "NATS_CERT", "NATS_KEY"].map((name) => fileOf(env, name));
  if (Boolean(certFile) !== Boolean(keyFile)) throw new Refusal("Set both NATS_CERT and NATS_KEY, or neither.");
  const handshakeFirst = /^(1|true)$/i.test(env.NATS_TLSFIRST ?? "");
  const isWanted = caFile || certFile || handshakeFirst || urls.some(({ protocol }) => protocol === "tls:");
  const tls = { caFile, certFile, keyFile, handshakeFirst, checkServerIdentity: identityCheckFor(urls) };
  return isWanted ? { tls } : {};
}

/** The client has the certificate of a server that is named by its IP address checked as that of "localhost". */
function identityCheckFor(urls: URL[]): typeof checkServerIdentity {
  const hosts = urls.map(({ hostname }) => hostname.replace(/^\[|\]$/g, ""));
  return (name: string, certificate: PeerCertificate) => {
    const meant = name === "localhost" ? hosts.filter((host) => isIP(host) || host === name) : [];
    const faults = (meant.length ? meant : [name]).map((host) => checkServerIdentity(host, certificate));
    return faults.every(Boolean) ? faults[0] : undefined;
  };
}

function fileOf(env: Variables, name: string): string | undefined {
  const path = env[name] || undefined;
  try {
    if (path) readFileSync(path);
    return path;
  } catch (error) {
    // The variable may hold the secret itself, so its value is not shown.
    throw new Refusal(`${name} must name a file that can be read (${messageOf(error).split(":")[0]}).`);
  }
}

function decoded(text: string | undefined): string | undefined {
  try {
    return text ? decodeURIComponent(text) : undefined;
  } catch {
    return text;
  }
}
