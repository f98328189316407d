import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject } from "node:crypto";
import { existsSync, linkSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Refusal } from "../../schemas/failure.ts";
import type { HomeConfig } from "../../schemas/home-config.ts";
import { readTextFile } from "../config/config-files.ts";
import { scratchName, sha256Of } from "../system/files.ts";
import type { Home } from "../system/home.ts";

const MAX_KEY_BYTES = 256 * 1024;
const PEM = /-----BEGIN [A-Z ]+-----[^-]+-----END [A-Z ]+-----/g;

/** The key that this home signs with. Its own is made at the first use. */
export function signingKey(home: Home, config: HomeConfig): KeyObject {
  const file = signingKeyFile(home, config);
  if (!config.signingKey && !existsSync(file)) makeKey(home, file);
  return parseKey(readTextFile(file, MAX_KEY_BYTES), createPrivateKey, file, "private");
}

/** This home's own key, if it has one, and those that its `config.yaml` names. */
export function trustedKeys(home: Home, config: HomeConfig): KeyObject[] {
  const own = [signingKeyFile(home, config)].filter(existsSync);
  return [...own, ...(config.trustedKeys ?? []).map((file) => resolve(home.root, file))].flatMap(readPublicKeys);
}

/** A PEM file may hold several. A private key stands for its public one. */
export function readPublicKeys(file: string): KeyObject[] {
  const blocks = readTextFile(file, MAX_KEY_BYTES).match(PEM) ?? [""];
  return blocks.map((block) => parseKey(block, createPublicKey, file, "public"));
}

export function publicPem(key: KeyObject): string {
  return publicOf(key).export({ type: "spki", format: "pem" }).toString();
}

/** The SHA-256 of the public key in DER. */
export function keyId(key: KeyObject): string {
  return sha256Of(publicOf(key).export({ type: "spki", format: "der" }));
}

function publicOf(key: KeyObject): KeyObject {
  return key.type === "public" ? key : createPublicKey(key);
}

function signingKeyFile(home: Home, config: HomeConfig): string {
  return config.signingKey ? resolve(home.root, config.signingKey) : join(home.keys, "signing.pem");
}

/** Of two workers that make one at the same moment, the first link stands. */
function makeKey(home: Home, file: string): void {
  const draft = join(home.keys, scratchName());
  mkdirSync(home.keys, { recursive: true, mode: 0o700 });
  const pem = generateKeyPairSync("ed25519").privateKey.export({ type: "pkcs8", format: "pem" });
  try {
    writeFileSync(draft, pem, { mode: 0o600, flush: true });
    linkSync(draft, file);
  } catch (error) {
    if (!existsSync(file)) throw error;
  } finally {
    rmSync(draft, { force: true });
  }
}

function parseKey(pem: string, parse: (pem: string) => KeyObject, file: string, kind: string): KeyObject {
  try {
    const key = parse(pem);
    if (key.asymmetricKeyType === "ed25519") return key;
  } catch {}
  const fix = kind === "public" ? '"waggle evidence key" prints one' : '"openssl genpkey -algorithm ed25519" makes one';
  throw new Refusal(`${file} is not an Ed25519 ${kind} key in PEM. ${fix}.`);
}
