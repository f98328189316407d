import { addMemory, forgetMemory, searchMemory } from "../../client/memory.ts";
import { GLOBAL_SHELF, type MemoryEntry, type MemoryKind } from "../../schemas/memory.ts";
import { listSome, oneLine, plainText } from "../../schemas/text.ts";
import { type Paint, painterFor, print, printJson, say } from "../output/print.ts";
import { type JsonOption, withClient } from "../with-client.ts";

type AddOptions = JsonOption & { kind: MemoryKind; file?: string[]; global?: boolean };

export function search(words: string[], { limit, json }: JsonOption & { limit: number }): Promise<void> {
  return withClient(async (client) => {
    const entries = await searchMemory(client, process.cwd(), words.join(" "), limit);
    const paint = painterFor(process.stdout);
    if (json) printJson(entries);
    else if (entries.length) print(entries.map((entry) => entryText(entry, paint)).join("\n"));
    else if (words.length) say('Nothing matches. "waggle memory search" alone shows the newest entries.');
    else say('Nothing is remembered here yet. Add something with: waggle memory add "TEXT"');
  });
}

export function add(text: string, { kind, file, global, json }: AddOptions): Promise<void> {
  return withClient(async (client) => {
    const entry = await addMemory(client, process.cwd(), { text, kind, files: file, global });
    if (json) printJson(entry);
    else print(entry.id);
  });
}

export function forget(prefix: string, { json }: JsonOption): Promise<void> {
  return withClient(async (client) => {
    const entry = await forgetMemory(client, process.cwd(), prefix);
    if (json) printJson(entry);
    else print(`Forgot ${entry.id}: ${oneLine(entry.text, 60)}`);
  });
}

function entryText({ id, kind, text, files, run, at, shelf }: MemoryEntry, paint: Paint): string {
  const facts = [kind, at.slice(0, 10), shelf === GLOBAL_SHELF && "global", run && `from ${run}`, listSome(files, 3)];
  const heading = `${paint("bold", id)} ${paint("dim", oneLine(facts.filter(Boolean).join(", "), 300))}`;
  return `${heading}\n${plainText(text).replace(/^/gm, "    ")}`;
}
