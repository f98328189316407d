import { digest } from "../../infra/system/files.ts";
import type { Language } from "../../schemas/source-paths.ts";
import { gapOf, gravestFirst, type Suspicion, type Sweep } from "../../schemas/suspicion.ts";
import { clip, oneLine, plainText, plural } from "../../schemas/text.ts";
import { scannerOf } from "../checks/examiner.ts";
import type { Step } from "../step.ts";
import { type Case, markerOf, readCase } from "./casebook.ts";
import { runTools } from "./run-tools.ts";
import { slowChecks } from "./slow-checks.ts";
import { lastChanges, staleDocs } from "./stale-docs.ts";
import { MOST_TEXT_BYTES, readTexts } from "./texts.ts";
import { unnamedFiles } from "./unnamed.ts";

const MOST_SUSPICIONS = 5000;
const MOST_TO_JUDGE = 30;
const MOST_JUDGED = 70;
const TITLE_CHARS = 200;
const EVIDENCE_CHARS = 1000;
const UNJUDGED_RESTS_MS = 86_400_000;

/** The suspicions that one round deals with. The patroller is given the `fresh` ones, and numbers them from 1. */
export interface Docket {
  fresh: Suspicion[];
  judged: Suspicion[];
}

/** Surveys the base. Returns the name of a stored `Docket`, how many in it need a verdict, and the gaps. */
export async function gatherSuspicions(step: Step): Promise<{ docket: string; fresh: number; gaps: string[] }> {
  const tools = await runTools(step);
  const sweeps = [tools, await searchFiles(step, tools.searched), await slowChecks(step)];
  const gaps = await Promise.all(sweeps.flatMap((sweep) => sweep.gaps).map(scannerOf(step).mask));
  for (const gap of gaps) await step.notice(gap);
  const byMarker = new Map(sweeps.flatMap(({ suspicions }) => suspicions).map((each) => [markerOf(step, each), each]));
  const all = gravestFirst([...byMarker.values()]);

  const piles: Record<Pile, Suspicion[]> = { fresh: [], judged: [], settled: [] };
  for (const found of all.slice(0, MOST_SUSPICIONS)) {
    const suspicion = { ...found, state: digest(found.state) };
    piles[pileOf(step, await readCase(step, suspicion))].push(suspicion);
  }
  const docket: Docket = {
    fresh: await Promise.all(piles.fresh.slice(0, MOST_TO_JUDGE).map((each) => tidy(step, each))),
    judged: await Promise.all(piles.judged.slice(0, MOST_JUDGED).map((each) => tidy(step, each))),
  };
  const waiting = all.length - piles.settled.length - docket.fresh.length - docket.judged.length;
  const counts = [
    `The surveys raised ${plural(all.length, "suspicion")}.`,
    piles.settled.length && `Dealt with in earlier rounds: ${piles.settled.length}.`,
    waiting && `Left for later rounds: ${waiting}.`,
  ];
  await step.notice(counts.filter(Boolean).join(" "));
  return { docket: await step.bus.blobs.putJson(step.run.id, docket), fresh: docket.fresh.length, gaps };
}

export async function readDocket({ bus }: Step, name: string): Promise<Docket> {
  return (await bus.blobs.getJson(name)) as Docket;
}

type Pile = "fresh" | "judged" | "settled";

/** What this very run has dealt with stays on its docket, so that it is still shown and counted after a resume. */
function pileOf({ run }: Step, { verdict, issue }: Case): Pile {
  if (issue) return issue.run === run.id && verdict ? "judged" : "settled";
  if (!verdict) return "fresh";
  if (verdict.outcome === "confirmed" || verdict.run === run.id) return "judged";
  const isDue =
    verdict.outcome === "unjudged" && Date.parse(run.createdAt) > Date.parse(verdict.at) + UNJUDGED_RESTS_MS;
  return isDue ? "fresh" : "settled";
}

async function searchFiles(step: Step, searched: Language[]): Promise<Sweep> {
  const { base, createdAt, repository } = step.run;
  const { git, mirror } = await step.repository();
  const files = await readTexts(git, base, repository.dir);
  if (!files) {
    const why = `the repository has more than ${MOST_TEXT_BYTES / 1024 / 1024} MiB of files to search.`;
    return { suspicions: [], gaps: (["dead-code", "untested", "stale-docs"] as const).map((kind) => gapOf(kind, why)) };
  }
  const changedAt = await lastChanges(git, base, repository.dir);
  const [roots, cuts] = await Promise.all([git.text(["rev-list", "--max-parents=0", base]), mirror.shallowCommits()]);
  const isShallow = roots.split("\n").some((root) => cuts?.includes(root));
  return {
    suspicions: [...unnamedFiles(files, searched), ...staleDocs(files, changedAt, Date.parse(createdAt))],
    gaps: isShallow ? [gapOf("stale-docs", "the clone is shallow, so older changes are not seen.")] : [],
  };
}

async function tidy(step: Step, { title, evidence, ...rest }: Suspicion): Promise<Suspicion> {
  return {
    ...rest,
    title: oneLine(await scannerOf(step).mask(title), TITLE_CHARS),
    evidence: clip(plainText(await scannerOf(step).mask(evidence)), EVIDENCE_CHARS),
  };
}
