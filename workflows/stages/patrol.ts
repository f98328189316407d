import { RunFailure } from "../../schemas/failure.ts";
import type { Run } from "../run.ts";

export async function patrol(_: Run): Promise<void> {
  throw new RunFailure("internal", "This version of Waggle has no patrol.");
}
