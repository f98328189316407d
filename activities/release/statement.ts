import { sha256Of } from "../../infra/system/files.ts";
import type { Given } from "../../schemas/pipeline.ts";
import type { Release } from "../../schemas/release.ts";
import { configOf } from "../../schemas/release-rules.ts";
import { commitSubject, type Resource, type Signed, STATEMENT_TYPE } from "../../schemas/statement.ts";
import { signStatement } from "../evidence/sign.ts";
import type { Step } from "../step.ts";

const RELEASE_PREDICATE = "urn:waggle:evidence:release:v1";

/** Says what became of a release. A note is pushed, so it has digests in the place of plans, commands and output. */
export async function signRelease(step: Step, release: Release, approvals: Given[], at: string): Promise<Signed> {
  const { run } = step;
  const { environment, status, previous, evidence, units, findings, failure } = release;
  const images = [...new Set(units.flatMap(({ image }) => image ?? []))].map(imageSubject);
  return signStatement(step, "release", {
    _type: STATEMENT_TYPE,
    subject: [commitSubject(run.head, await (await step.repository()).treeId(run.head)), ...images],
    predicateType: RELEASE_PREDICATE,
    predicate: {
      ...{ run: run.id, at, environment, status, previous, approvals },
      evidence: { sha256: evidence },
      config: { sha256: sha256Of(JSON.stringify(configOf(run))) },
      units: units.map(({ previousImage, plan, ...unit }) => ({ ...unit, plan: plan && { sha256: plan.digest } })),
      findings: findings.map(({ severity }) => ({ severity })),
      failure: failure && { cause: failure.cause, at: failure.at },
    },
  });
}

function imageSubject(image: string): Resource {
  const [name, digest = ""] = image.split("@sha256:");
  return { name, digest: { sha256: digest } };
}
