import type { CommandResult } from "../../schemas/command.ts";
import { KnownSecrets } from "../secrets/known.ts";

/** A command's output without the secrets that it was given. Where output was cut, a part of one may stand, so more goes. */
export function masked(result: CommandResult, secrets: string[] = []): CommandResult {
  if (secrets.length === 0) return result;
  const known = new KnownSecrets().add(secrets);
  const margin = result.skippedBytes ? known.longest : 0;
  const mask = (bytes: Buffer): Buffer => Buffer.from(known.mask(bytes.toString()));
  const [head, tail] = [mask(result.head), mask(result.tail)];
  return { ...result, head: head.subarray(0, Math.max(0, head.length - margin)), tail: tail.subarray(margin) };
}
