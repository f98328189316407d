import { RunFailure } from "../../schemas/failure.ts";

export async function warm(): Promise<void> {
  throw new RunFailure("internal", "This version cannot warm a cache.");
}
