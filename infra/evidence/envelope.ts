import { type KeyObject, sign, verify } from "node:crypto";
import * as z from "zod";
import { jsonIn } from "../../schemas/json.ts";
import { Statement } from "../../schemas/statement.ts";
import { sha256Of } from "../system/files.ts";
import { keyId } from "./keys.ts";

const PAYLOAD_TYPE = "application/vnd.in-toto+json";

const Envelope = z.object({
  payloadType: z.literal(PAYLOAD_TYPE),
  payload: z.string(),
  signatures: z
    .array(z.object({ keyid: z.string().optional(), sig: z.string() }))
    .min(1)
    .max(20),
});

export type Opened =
  | { status: "trusted"; statement: Statement; digest: string; key: string }
  | { status: "unknown-key"; key: string }
  | { status: "altered" };

/** A statement in a DSSE envelope, as one line. The same statement and key give the same line. */
export function seal(statement: Statement, key: KeyObject): { line: string; digest: string } {
  const payload = Buffer.from(JSON.stringify(statement));
  const signatures = [{ keyid: keyId(key), sig: sign(null, signedBytes(payload), key).toString("base64") }];
  const line = JSON.stringify({ payloadType: PAYLOAD_TYPE, payload: payload.toString("base64"), signatures });
  return { line, digest: sha256Of(payload) };
}

/** A key's id is only a hint: it tells a statement that was altered from one that a stranger has signed. */
export function unseal(line: string, keys: KeyObject[]): Opened {
  const envelope = Envelope.safeParse(jsonIn(line)).data;
  if (!envelope) return { status: "altered" };
  const payload = Buffer.from(envelope.payload, "base64");
  const hasSigned = (key: KeyObject): boolean =>
    envelope.signatures.some(({ sig }) => verify(null, signedBytes(payload), key, Buffer.from(sig, "base64")));
  const signer = keys.find(hasSigned);
  const statement = signer && Statement.safeParse(jsonIn(payload.toString())).data;
  if (statement) return { status: "trusted", statement, digest: sha256Of(payload), key: keyId(signer) };
  const named = envelope.signatures.map(({ keyid }) => keyid ?? "");
  if (signer || keys.some((key) => named.includes(keyId(key)))) return { status: "altered" };
  return { status: "unknown-key", key: named[0] ?? "" };
}

/** The statements among a note's lines that one of these keys has signed. */
export function trustedIn(lines: string[], keys: KeyObject[]): Extract<Opened, { status: "trusted" }>[] {
  return lines.map((line) => unseal(line, keys)).filter((opened) => opened.status === "trusted");
}

/** DSSE's pre-authentication encoding. */
function signedBytes(payload: Buffer): Buffer {
  return Buffer.concat([Buffer.from(`DSSEv1 ${PAYLOAD_TYPE.length} ${PAYLOAD_TYPE} ${payload.length} `), payload]);
}
