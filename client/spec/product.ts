import type { RunState } from "../../schemas/run-state.ts";
import { INDEX_FILE } from "../../schemas/spec/documents.ts";
import type { Client } from "../client.ts";
import type { Product } from "../products.ts";

export const SPEC: Product = { text: indexOf };

/** The index, without its title, and without links that lead nowhere from a report. */
async function indexOf({ bus }: Client, { spec }: RunState): Promise<string> {
  if (!spec?.index) return "";
  const files = (await bus.blobs.getJson(spec.index)) as Record<string, string>;
  return (files[INDEX_FILE] ?? "")
    .replace(/^# .*/, "")
    .replace(/(?<=^\| )\[(\w+\.md)\]\(\1\)/gm, "$1")
    .trim();
}
