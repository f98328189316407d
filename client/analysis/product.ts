import { basename } from "node:path";
import { CONCLUSIONS_FILE, type Conclusions } from "../../schemas/analysis/conclusions.ts";
import { quoted } from "../../schemas/markdown.ts";
import { inline } from "../../schemas/markup.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { clipMiddle, paragraphs } from "../../schemas/text.ts";
import type { Client } from "../client.ts";
import { writeOut } from "../out-files.ts";
import type { Product } from "../products.ts";
import { analysisText } from "./report.ts";

const TOPIC_CHARS = 2000;

export const ANALYSIS: Product = { text, printed, files, bringHome };

async function text(client: Client, state: RunState): Promise<string> {
  const recorded = await recordOf(client, state);
  return recorded ? analysisText(recorded) : "";
}

async function printed(client: Client, state: RunState): Promise<string | undefined> {
  const recorded = state.analysis?.outcome && (await recordOf(client, state));
  if (!recorded) return undefined;
  const isWhole = recorded.topic.trim() === state.title;
  return paragraphs(
    isWhole ? `# ${inline(state.title)}` : `# Analysis\n\n${quoted(clipMiddle(recorded.topic, TOPIC_CHARS))}`,
    analysisText(recorded),
  );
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
