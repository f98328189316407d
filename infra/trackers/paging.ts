import { TrackerError } from "../../schemas/failure.ts";
import type { Line } from "./line.ts";

const MOST_PAGES = 2000;

/** Reads the page at a cursor, or else the first. `next` is the cursor of the page after it, if there is one. */
export type PageReader<Item> = (cursor: string | undefined) => Promise<{ items: Item[]; next?: string | null }>;

export async function everyItem<Item>(line: Line, read: PageReader<Item>): Promise<Item[]> {
  const items: Item[] = [];
  for await (const page of eachPage(line, read)) items.push(...page);
  return items;
}

/** A list that does not end is an error, as a part of it could hide a failed check or an issue that was filed. */
export async function* eachPage<Item>(line: Line, read: PageReader<Item>): AsyncGenerator<Item[]> {
  const seen = new Set<string>();
  for (let cursor: string | undefined; seen.size < MOST_PAGES; seen.add(cursor)) {
    const { items, next } = await read(cursor);
    yield items;
    if (!next) return;
    if (seen.has(next))
      throw new TrackerError("refused", `${line.title} gives the same page of a list again and again.`);
    cursor = next;
  }
  throw new TrackerError("refused", `${line.title} has a list of over ${MOST_PAGES} pages. Narrow what is asked for.`);
}
