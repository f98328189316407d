import { moveEvidence, publicKeyOf, showEvidence, type VerifyRequest, verifyCommit } from "../../client/evidence.ts";
import { homeOf } from "../../infra/system/home.ts";
import { plainText, plural } from "../../schemas/text.ts";
import { EXIT } from "../exit-codes.ts";
import { painterFor, print, printJson, say } from "../output/print.ts";
import type { JsonOption } from "../with-client.ts";

type Options = Omit<VerifyRequest, "cwd" | "ref"> & JsonOption & { remote?: string };

export async function verify(ref: string | undefined, options: Options): Promise<void> {
  const verdict = await verifyCommit(homeOf(process.env), { ...options, ref, cwd: process.cwd() });
  const headline = verdict.verified ? "Verified." : `Not verified (${verdict.cause}).`;
  if (options.json) printJson(verdict);
  else
    print(`${painterFor(process.stdout)(verdict.verified ? "green" : "red", headline)} ${plainText(verdict.message)}`);
  process.exitCode = verdict.verified ? EXIT.done : EXIT.failed;
}

/** Statements are JSON in any case. One that no trusted key has signed is only counted, as it could say anything. */
export async function show(ref: string | undefined, options: Options): Promise<void> {
  const opened = await showEvidence(homeOf(process.env), { ...options, ref, cwd: process.cwd() });
  if (opened.length || options.json) printJson(opened);
  else say(`${ref ?? "HEAD"} has no evidence here. If it was made elsewhere: waggle evidence fetch`);
}

export async function move(direction: "push" | "fetch", ref: string | undefined, options: Options): Promise<void> {
  const moved = await moveEvidence(homeOf(process.env), direction, { ...options, ref, cwd: process.cwd() });
  const { commit, remote, envelopes } = moved;
  if (options.json) printJson(moved);
  else if (envelopes === 0)
    say(`${direction === "push" ? "This clone" : remote} has no evidence for ${commit.slice(0, 12)}.`);
  else
    print(
      `${direction === "push" ? remote : "This clone"} now has ${plural(envelopes, "envelope")} for ${commit.slice(0, 12)}.`,
    );
  process.exitCode = envelopes ? EXIT.done : EXIT.failed;
}

export function key({ json }: JsonOption): void {
  const found = publicKeyOf(homeOf(process.env));
  if (json) printJson(found);
  else print(found.pem.trimEnd());
}
