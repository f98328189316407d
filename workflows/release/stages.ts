import { RunFailure } from "../../schemas/failure.ts";

async function deploy(): Promise<void> {
  throw new RunFailure("internal", "This version cannot deploy.");
}

export const RELEASE_STAGES = { deploy };
