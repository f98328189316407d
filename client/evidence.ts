import type { KeyObject } from "node:crypto";
import { resolve } from "node:path";
import { readHomeConfig } from "../infra/config/config-files.ts";
import { checksOf } from "../infra/config/policy-faults.ts";
import { type Opened, unseal } from "../infra/evidence/envelope.ts";
import { keyId, publicPem, readPublicKeys, signingKey, trustedKeys } from "../infra/evidence/keys.ts";
import { envelopesOf } from "../infra/evidence/stored.ts";
import { judgeEvidence } from "../infra/evidence/verdict.ts";
import { Checkout } from "../infra/git/checkout.ts";
import { addToNote, fetchNotes, pushNote, readNote } from "../infra/git/notes.ts";
import { addressOf, remoteOf } from "../infra/git/remote.ts";
import { RemoteRepository } from "../infra/git/remote-repository.ts";
import { type Home, makeHome } from "../infra/system/home.ts";
import { Refusal } from "../schemas/failure.ts";
import type { RunState } from "../schemas/run-state.ts";
import type { SignedView, Verdict } from "../schemas/views/evidence.ts";
import type { Client } from "./client.ts";
import { commitNamed, forkPoint, rulesAt } from "./rules.ts";

export interface EvidenceRequest {
  cwd: string;
  /** Default: `HEAD`. */
  ref?: string;
  /** PEM files, which take the place of the keys that this home trusts. */
  key?: string[];
}

export interface VerifyRequest extends EvidenceRequest {
  /** The evidence has to cover all that the commit has beyond this ref. */
  base?: string;
  /** The ref whose `waggle.yaml` holds. Default: the working tree's. */
  rules?: string;
}

/** Judges a commit's evidence. It needs no server and no network. */
export async function verifyCommit(home: Home, request: VerifyRequest): Promise<Verdict & { commit: string }> {
  const { checkout, commit, lines } = await noteOf(home, request);
  const project = await rulesAt(home, checkout, request.rules);
  const tree = await checkout.git.text(["rev-parse", `${commit}^{tree}`], { env: { GIT_NO_REPLACE_OBJECTS: "1" } });
  const base = request.base === undefined ? undefined : await forkPoint(checkout, commit, request.base);
  const demands = {
    keys: keysFor(home, request),
    rules: { checks: checksOf(project), policy: project.policy, secrets: project.secrets },
    config: readHomeConfig(home),
    now: Date.now(),
    base,
  };
  return { commit, ...judgeEvidence({ commit, tree, lines }, demands) };
}

export async function showEvidence(home: Home, request: EvidenceRequest): Promise<Opened[]> {
  const [{ lines }, keys] = [await noteOf(home, request), keysFor(home, request)];
  return lines.map((line) => unseal(line, keys));
}

/** What a run has signed, judged by the keys that this home trusts. */
export async function signedBy({ home, bus }: Client, { statements }: RunState): Promise<SignedView[]> {
  const [lines, keys] = [await envelopesOf(bus.blobs, statements), trustedKeys(home, readHomeConfig(home))];
  return statements.map(({ envelope, ...signed }, index) => ({ ...signed, ...unseal(lines[index] ?? "", keys) }));
}

/** Merges a commit's note with that of a remote, in one direction. Returns the number of envelopes that went. */
export async function moveEvidence(
  home: Home,
  direction: "push" | "fetch",
  request: EvidenceRequest & { remote?: string },
): Promise<{ commit: string; remote: string; envelopes: number }> {
  const { checkout, commit, lines: own } = await noteOf(home, request);
  const { git, path } = checkout;
  const name = request.remote ?? (await remoteOf(git))?.name;
  const address = name && (await addressOf(git, path, name, direction).catch(() => undefined));
  if (!name || !address)
    throw new Refusal(`This clone has no remote${name ? ` "${name}"` : ""}. "git remote -v" shows them.`);
  const remote = await RemoteRepository.open(home, address, path);
  const theirs = direction === "fetch" && (await fetchNotes(remote));
  const lines = direction === "push" ? own : theirs ? await readNote(git, commit, theirs) : [];
  if (lines.length) await (direction === "push" ? pushNote(git, remote, commit, lines) : addToNote(git, commit, lines));
  return { commit, remote: name, envelopes: lines.length };
}

/** The public half of the key that this home signs with. */
export function publicKeyOf(home: Home): { id: string; pem: string } {
  makeHome(home);
  const key = signingKey(home, readHomeConfig(home));
  return { id: keyId(key), pem: publicPem(key) };
}

async function noteOf(
  home: Home,
  { cwd, ref = "HEAD" }: EvidenceRequest,
): Promise<{ checkout: Checkout; commit: string; lines: string[] }> {
  const checkout = await Checkout.find(cwd, home.env);
  const commit = await commitNamed(checkout, ref);
  return { checkout, commit, lines: await readNote(checkout.git, commit) };
}

function keysFor(home: Home, { cwd, key = [] }: EvidenceRequest): KeyObject[] {
  return key.length
    ? key.flatMap((file) => readPublicKeys(resolve(cwd, file)))
    : trustedKeys(home, readHomeConfig(home));
}
