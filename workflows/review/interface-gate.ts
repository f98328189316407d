import { patched } from "@temporalio/workflow";
import type { Finding } from "../../schemas/finding.ts";
import {
  interfaceVerdict,
  newlyCritical,
  PASS_MARK,
  pagesOf,
  SECOND_ROUND_MARK,
  scoresText,
  UI_REVIEWER,
} from "../../schemas/interface-rules.ts";
import type { SeenPage } from "../../schemas/page.ts";
import type { InterfaceReview, Scores } from "../../schemas/results/review.ts";
import type { HandedIn } from "../../schemas/role-results.ts";
import { clip, listSome } from "../../schemas/text.ts";
import type { Run } from "../run.ts";
import type { Topic } from "./rounds.ts";

const TITLE = "The interface is below the mark";
const NOTE_CHARS = 2000;
const BAR = `It needs ${PASS_MARK}, or ${SECOND_ROUND_MARK} from the second round on, with nothing critical.`;

type Report = Omit<HandedIn, "result"> & { result: InterfaceReview };

/**
 * The ledger after a round, with the finding by which code holds back an interface that scores too low. Only new
 * scores settle that finding: no fixer's word does, and no review that gives none.
 */
export function withInterfaceGate(run: Run, topic: Topic, ledger: Finding[], reports: Report[]): Finding[] {
  const report = reports.find(({ agent }) => run.state.agents[agent]?.role === UI_REVIEWER);
  const known = run.state.findings.find((finding) => finding.topic === topic.name && finding.title === TITLE);
  if (!(report || known) || !patched("interface-gate")) return ledger;
  const pages = pagesOf(run.state.checks, topic.line.current().head);
  const scores = report?.result.scores;
  if (report && !scores)
    run.notice(`The ui reviewer gave no scores, so only its findings count. ${seenText(run, pages)}`);
  const standing = report && scores ? judge(run, topic, report, scores, pages) : undefined;
  if (known) return ledger.map((each) => (each.id === known.id ? { ...known, claim: undefined, ...standing } : each));
  if (!report || !standing || standing.status === "fixed") return ledger;
  // The source is the whole result, and none of its findings.
  const sources = [{ agent: report.agent, ref: report.ref, index: -1 }];
  const id = `F${ledger.length + 1}`;
  return [...ledger, { id, title: TITLE, kind: "code", topic: topic.name, sources, recurring: false, ...standing }];
}

function judge(
  run: Run,
  { mostMendings }: Topic,
  { agent, result }: Report,
  scores: Scores,
  pages: SeenPage[],
): Pick<Finding, "status" | "severity" | "note"> {
  const critical = [
    ...result.findings.flatMap(({ title, severity, outsideTask }) =>
      severity === "critical" && !outsideTask ? title : [],
    ),
    ...newlyCritical(pages, run.state.baseline?.checks ?? []),
  ];
  const round = run.state.agents[agent]?.round ?? 1;
  const verdict = interfaceVerdict(scores, critical, round);
  const text = `In round ${round} the interface scores ${scoresText(scores)}, and ${verdict}.`;
  const note = clip(critical.length ? `${text} Critical: ${listSome(critical, 5)}.` : text, NOTE_CHARS);
  run.notice(`${note} ${seenText(run, pages)}`);
  if (verdict === "passes") return { status: "fixed", severity: "medium", note };
  if (verdict === "passes with warnings") return { status: "deferred", severity: "medium", note };
  // If the fixers change nothing, these are the second round's scores too.
  const wouldPass = mostMendings > 0 && interfaceVerdict(scores, critical, round + 1) !== "does not pass";
  return { status: "open", severity: wouldPass ? "medium" : "high", note: `${note} ${BAR}` };
}

function seenText({ state }: Run, pages: SeenPage[]): string {
  const hasProbe = state.environment?.checks.some(({ type }) => type === "browser");
  if (pages.length === 0)
    return `No page was seen, as ${hasProbe ? "no browser probe left a screenshot" : "no browser probe is configured"}.`;
  const named = pages.map(({ check, violations }) => (violations ? check : `${check} (not scanned)`));
  return `Browser probes showed it these pages: ${listSome(named, 10)}.`;
}
