import type { Bus } from "../../infra/bus/bus.ts";
import { SecretScanner } from "../../infra/secrets/scanner.ts";
import { type SecretMode, secretMode } from "../../schemas/secret-config.ts";
import type { Step } from "../step.ts";

/** What checks need of a step. `waggle check` has one of these, and no servers. */
export interface Examiner
  extends Pick<Step, "run" | "config" | "setup" | "repository" | "site" | "roles" | "announce"> {
  bus: { blobs: Pick<Bus["blobs"], "add" | "get" | "putJson" | "getJson">; memos: Pick<Bus["memos"], "get" | "put"> };
}

export function scannerOf({ run }: Pick<Step, "run">): SecretScanner {
  return new SecretScanner(run.settings.secrets, run.repository.dir);
}

export function secretModeOf({ config, run }: Examiner): SecretMode {
  return secretMode(config.secrets, run.settings.secrets);
}

export function blocksSecrets(examiner: Examiner): boolean {
  return secretModeOf(examiner) === "block";
}
