import * as z from "zod";
import { EventBody, type RunEvent } from "../event.ts";
import { JournalEntry } from "../journal-entry.ts";

const place = { seq: z.number().describe("Rises, with gaps."), at: z.string() };

export const EventView = z
  .union(EventBody.options.map((body) => z.object({ ...place, run: z.string(), ...body.shape })))
  .meta({ id: "Event" }) as unknown as z.ZodType<RunEvent>;

export type TranscriptEntry = JournalEntry & { seq: number; at: string };
export const TranscriptEntry = z
  .union(JournalEntry.options.map((entry) => z.object({ ...place, ...entry.shape })))
  .meta({ id: "TranscriptEntry" }) as unknown as z.ZodType<TranscriptEntry>;
