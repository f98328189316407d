import { findingDetail, readTask } from "../../infra/bus/blobs.ts";
import type { Finding } from "../../schemas/finding.ts";
import { NOTES, planDocument, planSections } from "../../schemas/plan/write-plan.ts";
import type { Plan } from "../../schemas/results/plan.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { paragraphs } from "../../schemas/text.ts";
import type { Client } from "../client.ts";
import { maskFor } from "../inspect/transcript.ts";
import { writeOut } from "../out-files.ts";
import type { Product } from "../products.ts";

export const PLAN: Product = { text, printed, files, bringHome };

async function text(client: Client, state: RunState): Promise<string> {
  const plan = await approvedPlan(client, state);
  return plan ? planSections(plan, await notesOf(client, state)) : "";
}

async function printed(client: Client, state: RunState): Promise<string | undefined> {
  const plan = await approvedPlan(client, state);
  if (!plan) return undefined;
  return maskFor(state)(planDocument(await readTask(client.bus.blobs, state.id), plan, await notesOf(client, state)));
}

async function files(client: Client, state: RunState): Promise<Record<string, string>> {
  const document = await printed(client, state);
  return document ? { "plan.md": `${document}\n` } : {};
}

async function bringHome(client: Client, state: RunState): Promise<void> {
  const out = state.planning?.out;
  const document = out && (await printed(client, state));
  if (out && document) await writeOut(client, state, out, `${document}\n`);
}

async function approvedPlan({ bus }: Client, { papers }: RunState): Promise<Plan | undefined> {
  return papers.plan ? ((await bus.blobs.getJson(papers.plan)) as Plan) : undefined;
}

/** In one run these would reach the implementers beside the plan, so here they travel in it. */
async function notesOf({ bus }: Client, { findings, guidance }: RunState): Promise<Record<string, string[]>> {
  const adviceOf = async (finding: Finding): Promise<string> =>
    paragraphs(finding.title, await findingDetail(bus.blobs, finding));
  const advice = await Promise.all(findings.filter(({ status }) => status === "deferred").map(adviceOf));
  return { [NOTES.advice]: advice, [NOTES.guidance]: guidance };
}
