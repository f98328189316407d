import { readTask } from "../../infra/bus/blobs.ts";
import { envelopesOf } from "../../infra/evidence/stored.ts";
import type { EntryOf, JournalEntry } from "../../schemas/journal-entry.ts";
import { agentToken } from "../../schemas/names.ts";
import { RECORDING_FILE, type Recording } from "../../schemas/recording.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { paragraphs } from "../../schemas/text.ts";
import type { Client } from "../client.ts";
import { diffOf } from "../commits.ts";
import { productOf } from "../products.ts";
import { assertRoomForExport, type Files, writeFiles } from "../write-files.ts";
import { checkFiles } from "./check-files.ts";
import { reportOf } from "./report.ts";
import { journalOf, maskFor, renderEntry } from "./transcript.ts";

const RUN_FILE = "run.json";

/** Writes all that is known of a run into a folder that is new, empty or an earlier export of it. Returns the files. */
export async function exportRun(client: Client, state: RunState, folder: string): Promise<string[]> {
  await assertRoomForExport(folder, RUN_FILE, state.id);
  const files = await contentsOf(client, state);
  await writeFiles(folder, files);
  return Object.keys(files);
}

async function contentsOf(client: Client, state: RunState): Promise<Files> {
  const { bus } = client;
  const events: unknown[] = [];
  for await (const event of bus.events.scan({ run: state.id })) events.push(event);
  const journals = await Promise.all(
    Object.keys(state.agents).map(async (agent) => [agent, await journalOf(client, state, agent)] as const),
  );
  const task = await maskFor(state)(await readTask(bus.blobs, state.id));
  const files: Files = {
    [RECORDING_FILE]: json(recordingOf(task, journals)),
    [RUN_FILE]: json(await client.view(state)),
    "task.md": `${task}\n`,
    "report.md": await reportOf(client, state),
    "change.patch": await diffOf(client, state),
    "events.jsonl": jsonLines(events),
    ...(await checkFiles(bus.blobs, state.checks, "checks/")),
    ...(await productOf(state)?.files?.(client, state)),
  };
  for (const [agent, entries] of journals) {
    files[`agents/${agentToken(agent)}.jsonl`] = jsonLines(entries);
    files[`agents/${agentToken(agent)}.txt`] = `${paragraphs(...entries.map(renderEntry))}\n`;
  }
  const envelopes = await envelopesOf(bus.blobs, state.statements);
  if (envelopes.length) files["evidence.jsonl"] = `${envelopes.join("\n")}\n`;
  return files;
}

function recordingOf(task: string, journals: (readonly [string, JournalEntry[]])[]): Recording {
  const models = journals.flatMap(([, entries]) =>
    entries.flatMap((entry) => (entry.type === "conversation" ? entry.model : [])),
  );
  const repliesOf = (entries: JournalEntry[]): Recording["agents"][string] =>
    entries.flatMap((entry, position) => {
      if (entry.type !== "reply") return [];
      const { text, calls, truncated } = entry.reply;
      // A call that was cut off, or a result that was not taken, must fare the same when it is played back.
      const wasCut = (index: number): boolean => truncated && index === calls.length - 1;
      const wasRefused = (id: string): boolean =>
        entries
          .slice(position)
          .find((later): later is EntryOf<"result"> => later.type === "result" && later.callId === id)
          ?.text.startsWith("Not submitted") ?? false;
      return {
        text: text.trim(),
        calls: calls.map(({ id, name, args }, index) => ({
          name,
          args: wasCut(index) || (name === "submit" && wasRefused(id)) ? {} : args,
        })),
      };
    });
  return {
    format: 1,
    label: `model-written (${[...new Set(models)].join(", ")})`,
    task,
    agents: Object.fromEntries(journals.map(([agent, entries]) => [agent, repliesOf(entries)])),
  };
}

function json(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

function jsonLines(values: unknown[]): string {
  return values.map((value) => `${JSON.stringify(value)}\n`).join("");
}
