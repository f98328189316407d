import * as z from "zod";
import { OutFile } from "../out-file.ts";

export const FiledItem = z.object({ id: z.string(), key: z.string(), url: z.string(), isNew: z.boolean() });
export type FiledItem = z.infer<typeof FiledItem>;

export const Planning = z.object({
  out: OutFile.optional(),
  isFiling: z.boolean(),
  /** The name of the stored `WorkItem`s that are to be filed, and how many they are. */
  items: z.object({ ref: z.string(), count: z.number() }).optional(),
  /** Those that are filed, in the same order. */
  issues: z.array(FiledItem),
});
export type Planning = z.infer<typeof Planning>;
