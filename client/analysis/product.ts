import { basename } from "node:path";
import { CONCLUSIONS_FILE, type Conclusions } from "../../schemas/analysis/conclusions.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { inline } from "../../schemas/spec/markup.ts";
import type { Client } from "../client.ts";
import { writeOut } from "../out-files.ts";
import type { Product } from "../products.ts";
import { analysisText } from "./report.ts";

export const ANALYSIS_PRODUCTS: Record<string, Product> = { analyze: { text, printed, files, bringHome } };

async function text(client: Client, state: RunState): Promise<string> {
  const recorded = await recordOf(client, state);
  return recorded ? analysisText(recorded) : "";
}

async function printed(client: Client, state: RunState): Promise<string | undefined> {
  return state.analysis?.outcome && `# ${inline(state.title)}\n\n${await text(client, state)}`;
}

async function files(client: Client, state: RunState): Promise<Record<string, string>> {
  if (!state.analysis?.outcome) return {};
  return { [CONCLUSIONS_FILE]: `${JSON.stringify(await recordOf(client, state), null, 2)}\n` };
}

async function bringHome(client: Client, state: RunState): Promise<void> {
  const { out, outcome } = state.analysis ?? {};
  if (!out || !outcome) return;
  const named = await files(client, state);
  for (const file of out)
    await writeOut(client, state, file, named[basename(file.path)] ?? `${await printed(client, state)}\n`);
}

async function recordOf({ bus }: Client, { analysis }: RunState): Promise<Conclusions | undefined> {
  return analysis?.record ? ((await bus.blobs.getJson(analysis.record)) as Conclusions) : undefined;
}
