import { bundlesOf, readTask } from "../../infra/bus/blobs.ts";
import { trustedIn } from "../../infra/evidence/envelope.ts";
import { trustedKeys } from "../../infra/evidence/keys.ts";
import { envelopesOf, noteStatements } from "../../infra/evidence/stored.ts";
import { type Account, testify } from "../../infra/evidence/testify.ts";
import { importCommit } from "../../infra/git/bundle.ts";
import { totalOf } from "../../schemas/spend.ts";
import type { Signed, Statement } from "../../schemas/statement.ts";
import { cloneInReach } from "../deliver.ts";
import type { Step } from "../step.ts";
import { signStatement } from "./sign.ts";

export type { Account };

/** Signs the run's statement. If the user's clone is in reach, the head's note there gets it, with those it links to. */
export async function attest(step: Step, account: Account): Promise<Signed> {
  const { bus, run } = step;
  const [repository, task, spend, models, checkout] = await Promise.all([
    step.repository(),
    readTask(bus.blobs, run.id),
    bus.spend.get(run.id),
    modelsOf(step),
    cloneInReach(step),
  ]);
  const statement = await testify(repository, run, account, { task, models, usage: totalOf(spend) });
  const signed = (await sameAs(step, statement, account.statements)) ?? (await signStatement(step, "run", statement));
  if (!checkout) return signed;
  const all = [...account.statements.filter(({ kind }) => kind !== "run"), signed];
  await importCommit(checkout.git, run.head, bundlesOf(bus.blobs, run));
  // All of a clone's notes are one ref, so runs that end together would each undo the others' tries.
  await step.worker.turns.take(`notes ${checkout.id}`, () => noteStatements(checkout.git, bus.blobs, all, run.head));
  return signed;
}

/** The run's last statement, if it differs only in its time. */
async function sameAs(step: Step, statement: Statement, earlier: Signed[]): Promise<Signed | undefined> {
  const last = earlier.find(({ kind, commit }) => kind === "run" && commit === step.run.head);
  if (!last) return undefined;
  const [known] = trustedIn(await envelopesOf(step.bus.blobs, [last]), trustedKeys(step.worker.home, step.config));
  const timeless = ({ subject, predicate }: Statement): string =>
    JSON.stringify([subject[0]?.digest, { ...predicate, at: "" }]);
  return known && timeless(known.statement) === timeless(statement) ? last : undefined;
}

async function modelsOf({ bus, run }: Step): Promise<string[]> {
  const models = new Set<string>();
  for await (const event of bus.events.scan({ run: run.id, types: ["usage"] }))
    if (event.type === "usage")
      for (const model of Object.keys(event.models)) models.add(model.replace(/^replay\/.*/s, "replay"));
  return [...models].sort();
}
