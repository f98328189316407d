import type { IssueDraft } from "../../schemas/issue.ts";
import { fenced, quoted } from "../../schemas/markdown.ts";
import { gravestFirst, MOST_NEW_ISSUES, PATROLLER, type Ruling, type Suspicion } from "../../schemas/suspicion.ts";
import { oneLine, paragraphs, plural } from "../../schemas/text.ts";
import type { Step } from "../step.ts";
import { markerOf, noteInCase, readCase } from "./casebook.ts";
import { readDocket } from "./gather.ts";

const REASON_CHARS = 300;
/** More than can be filed, as the tracker may know some of them already. */
const MOST_DRAFTS = 6 * MOST_NEW_ISSUES;

/** Remembers the patroller's verdicts, if it was asked, and returns all that the docket's suspicions have. */
export async function ruleOnSuspicions(step: Step, docket: string, verdicts: string | null): Promise<Ruling[]> {
  const { fresh, judged } = await readDocket(step, docket);
  if (verdicts) await remember(step, fresh, verdicts);
  const cases = await Promise.all([...judged, ...fresh].map(async (it) => ({ ...it, ...(await readCase(step, it)) })));
  const decided = gravestFirst(
    cases.flatMap(({ verdict, ...rest }) => (verdict && verdict.outcome !== "unjudged" ? { ...rest, ...verdict } : [])),
  );
  if (decided.length < cases.length) {
    const count = plural(cases.length - decided.length, "suspicion");
    await step.notice(`The patroller gave no verdict on ${count}. It is asked again in a day.`);
  }
  const findings = decided.map(({ evidence, reason }) => ({
    detail: paragraphs(evidence, reason.length > REASON_CHARS && reason),
  }));
  const ref = await step.bus.blobs.putJson(step.run.id, { findings });
  const drafted = decided.filter(({ outcome }) => outcome === "confirmed").slice(0, MOST_DRAFTS);
  return decided.map((each, index) => {
    const { kind, title, severity, file, reason, outcome, issue } = each;
    return {
      ...{ kind, title, severity, file, issue },
      marker: markerOf(step, each),
      reason: oneLine(reason, REASON_CHARS),
      source: { agent: PATROLLER, ref, index },
      isConfirmed: outcome === "confirmed",
      draft: drafted.includes(each) ? draftOf(step, each, reason) : undefined,
    };
  });
}

async function remember(step: Step, fresh: Suspicion[], ref: string): Promise<void> {
  const { verdicts } = await step.result(ref, "verdicts");
  for (const [index, suspicion] of fresh.entries()) {
    const given = verdicts.find((each) => each.suspicion === index + 1);
    const { verdict: outcome = "unjudged", severity = suspicion.severity, reason = "" } = given ?? {};
    const verdict = {
      run: step.run.id,
      at: step.run.createdAt,
      state: suspicion.state,
      outcome,
      severity,
      reason,
    } as const;
    await noteInCase(step, markerOf(step, suspicion), { verdict });
  }
}

/** By naming the run, an issue counts among this round's even if the tracker's answer is lost. */
function draftOf({ run }: Step, { kind, title, severity, evidence }: Suspicion, reason: string): IssueDraft {
  const body = paragraphs(
    `The patrol \`${run.id}\` found this at ${run.base}. Severity: ${severity}.`,
    fenced(evidence),
    reason.trim() && `A model confirmed it:\n\n${quoted(reason)}`,
    "If it is not worth doing, close this issue. It will not be filed again.",
  );
  return { title, body, labels: ["patrol", kind] };
}
