import { seal } from "../../infra/evidence/envelope.ts";
import { signingKey } from "../../infra/evidence/keys.ts";
import type { Signed, Statement } from "../../schemas/statement.ts";
import type { Step } from "../step.ts";

/** Signs a statement about the step's head, and stores it. The run's own statement links to it, once the run keeps it. */
export async function signStatement(step: Step, kind: Signed["kind"], statement: Statement): Promise<Signed> {
  const { bus, run, worker, config } = step;
  const { line, digest } = seal(statement, signingKey(worker.home, config));
  return { kind, commit: run.head, digest, envelope: await bus.blobs.add(`${run.id}/envelope`, Buffer.from(line)) };
}
