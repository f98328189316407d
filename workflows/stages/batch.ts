import { RunFailure } from "../../schemas/failure.ts";
import type { Run } from "../run.ts";

export async function batch(_run: Run): Promise<void> {
  throw new RunFailure("internal", "Batches are not built yet.");
}
