import { RunFailure } from "../../schemas/failure.ts";

export async function build(): Promise<void> {
  throw new RunFailure("internal", "This version cannot build.");
}
