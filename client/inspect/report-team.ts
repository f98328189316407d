import { findingDetail } from "../../infra/bus/blobs.ts";
import type { Finding } from "../../schemas/finding.ts";
import { findingLine } from "../../schemas/finding-rules.ts";
import { escaped, fenced, quoted, section } from "../../schemas/markdown.ts";
import { componentLine, diagnosisText, planText } from "../../schemas/papers.ts";
import type { Design, Diagnosis } from "../../schemas/results/inquiry.ts";
import type { Component, Plan } from "../../schemas/results/plan.ts";
import type { Summary } from "../../schemas/results/work.ts";
import { hasEnded, type RunState } from "../../schemas/run-state.ts";
import { componentsOf, statusOf } from "../../schemas/run-view.ts";
import { clipMiddle, paragraphs } from "../../schemas/text.ts";
import { writersOf } from "../../schemas/writers.ts";
import type { Client } from "../client.ts";

const DETAIL_CHARS = 3000;

/** The report's sections on what the team decided. */
export async function decisionsOf({ bus }: Client, state: RunState): Promise<string> {
  const { diagnosis, design } = state.papers;
  // A run that ends at its plan leads the report with it.
  const plan = state.pipeline === "plan" ? undefined : state.papers.plan;
  const load = async <T>(ref: string): Promise<T> => (await bus.blobs.getJson(ref)) as T;
  const chosen = design && (await load<Design>(design.ref)).options[design.choice];
  return paragraphs(
    section("Diagnosis", diagnosis && fenced(diagnosisText(await load<Diagnosis>(diagnosis)))),
    section("Design", chosen && quoted(`${chosen.title}. ${chosen.description}`)),
    section("Plan", plan && fenced(planText(await load<Plan>(plan), (component) => progressText(state, component)))),
  );
}

export async function accountsOf({ bus }: Client, state: RunState): Promise<string> {
  const writers = writersOf(state);
  const accounts = writers.map(async ({ agent, ref }) => {
    const { summary, notes } = (await bus.blobs.getJson(ref)) as Summary;
    return paragraphs(writers.length > 1 && `\`${agent}\`:`, quoted(paragraphs(summary, notes)));
  });
  return paragraphs(...(await Promise.all(accounts)));
}

export async function findingsOf({ bus }: Client, { findings }: RunState): Promise<string> {
  const describe = async (finding: Finding): Promise<string> => {
    const { status, kind, note, claim, recurring, sources } = finding;
    const detail = await findingDetail(bus.blobs, finding);
    const authors = [...new Set(sources.map(({ agent }) => agent))].join(", ");
    const outcome = claim ? `Said to be ${claim.outcome}, which no review has weighed: ${claim.note}` : note;
    return paragraphs(
      `### ${escaped(findingLine(finding))}`,
      `**${status}**${recurring ? ", recurring" : ""}. About ${kind}, from ${authors}. ${escaped(outcome ?? "")}`.trim(),
      detail && fenced(clipMiddle(detail, DETAIL_CHARS)),
    );
  };
  return paragraphs(...(await Promise.all(findings.map(describe))));
}

function progressText(state: RunState, component: Component): string {
  const part = componentsOf(state).find(({ id }) => id === component.id);
  const status = part ? statusOf(part) : "pending";
  const markOf = (step: number): string => {
    if (status !== "done") return status === "pending" && !hasEnded(state.status) ? "to do" : "blocked";
    return part?.skippedSteps?.includes(step) ? "skipped" : "done";
  };
  const steps = component.steps.map((step, index) => `${index + 1}. [${markOf(index + 1)}] ${step}`);
  return [componentLine(component), `Status: ${status}. ${part?.setback?.why ?? ""}`.trim(), ...steps].join("\n");
}
