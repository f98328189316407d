import { GRAVEST_FIRST } from "./choices.ts";
import type { Finding } from "./finding.ts";
import type { Objection } from "./results/review.ts";
import type { HandedIn } from "./role-results.ts";
import { oneLine } from "./text.ts";

/** The least grave first. */
export const SEVERITIES: Finding["severity"][] = GRAVEST_FIRST.toReversed();
const MOST_SOURCES = 4;
const NEARBY_LINES = 3;
const OUTSIDE = "Outside the task.";

type Place = Pick<Objection, "title" | "file" | "line">;

export function isBlocking({ status, severity }: Pick<Finding, "status" | "severity">): boolean {
  return status === "open" && (severity === "critical" || severity === "high");
}

/** Enters one round's reports in the ledger. A claim on this topic that nobody has contested now stands. */
export function afterReview(ledger: Finding[], topic: string, reports: HandedIn<"findings">[]): Finding[] {
  return entered(ledger, topic, reports).map(({ claim, ...finding }) =>
    claim && finding.topic === topic ? { ...finding, status: claim.outcome, note: claim.note } : { ...finding, claim },
  );
}

export function entered(ledger: Finding[], topic: string, reports: HandedIn<"findings">[]): Finding[] {
  const findings = [...ledger];
  for (const { agent, ref, result, recurring } of reports) {
    for (const [index, objection] of result.findings.entries()) {
      const fresh = findingOf(objection, `F${findings.length + 1}`, topic, { agent, ref, index });
      // What is said of a plan is not said of the code that follows it.
      const isPeer = (known: Finding): boolean => (known.topic === "plan") === (topic === "plan");
      const upheld = findings.findIndex((known) => isPeer(known) && known.id === objection.upholds?.trim());
      const at = upheld < 0 ? findings.findIndex((known) => isPeer(known) && isSame(known, objection)) : upheld;
      const known = findings[at];
      if (known) findings[at] = raisedAgain(known, fresh);
      else findings.push({ ...fresh, recurring: recurring.includes(index) });
    }
  }
  return findings;
}

/** The same words about the same file, or nearly the same about nearly the same line. */
export function isSame(a: Place, b: Place): boolean {
  if ((a.file || "") !== (b.file || "")) return false;
  const [fewer = [], more = []] = [wordsOf(a.title), wordsOf(b.title)].sort((x, y) => x.length - y.length);
  if (fewer.join() === more.join()) return true;
  const isNearby = Math.abs((a.line ?? 0) - (b.line ?? 0)) <= NEARBY_LINES;
  return isNearby && fewer.length >= 3 && fewer.every((word) => more.includes(word));
}

export function findingLine({ id, severity, title, file, line }: Pick<Finding, "id" | "severity"> & Place): string {
  return `${id} (${severity}) ${oneLine(title, 400)}${file ? ` [${oneLine(file, 400)}${line ? `:${line}` : ""}]` : ""}`;
}

function findingOf(objection: Objection, id: string, topic: string, source: Finding["sources"][number]): Finding {
  const { title, severity, kind, file, line, outsideTask } = objection;
  const standing = outsideTask ? ({ status: "deferred", note: OUTSIDE } as const) : ({ status: "open" } as const);
  return {
    id,
    title,
    severity,
    kind,
    file: file || undefined,
    line,
    ...standing,
    topic,
    sources: [source],
    recurring: false,
  };
}

function raisedAgain(known: Finding, fresh: Finding): Finding {
  const isWorse = SEVERITIES.indexOf(fresh.severity) > SEVERITIES.indexOf(known.severity);
  const isNew = ({ ref, index }: Finding["sources"][number]): boolean =>
    !known.sources.some((source) => source.ref === ref && source.index === index);
  const sources = [...known.sources, ...fresh.sources.filter(isNew)].slice(-MOST_SOURCES);
  const isSettled = known.status === "deferred" && known.note !== OUTSIDE && !isWorse && known.topic === fresh.topic;
  // Every fault is older than its fix. A reviewer who upholds one and says so has still not found it fixed.
  const isSetAside = fresh.status === "deferred" && known.claim?.outcome !== "fixed";
  if (isSetAside || isSettled) return { ...known, sources };
  const severity = isWorse ? fresh.severity : known.severity;
  const note =
    known.claim &&
    `Raised again, though whoever worked on it had called it ${known.claim.outcome}, saying: ${known.claim.note}`;
  const line = (fresh.file === known.file && fresh.line) || known.line;
  return { ...known, sources, severity, line, status: "open", topic: fresh.topic, claim: undefined, note };
}

function wordsOf(title: string): string[] {
  const words = title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [title];
  return words.filter((word) => !["a", "an", "the", "is", "are"].includes(word));
}
