import type * as z from "zod";

/** The objects of the wanted shape, among several that each begin at the start of a line. */
export function objectsIn<T>(text: string, wanted: z.ZodType<T>): T[] {
  const all = text.split(/\n(?=\{)/).filter((each) => each.trim());
  return all.flatMap((each) => wanted.safeParse(JSON.parse(each)).data ?? []);
}
