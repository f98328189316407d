import type * as z from "zod";
import { messageOf, TrackerError } from "../../schemas/failure.ts";
import type { Line } from "./line.ts";

/** What an answer holds, or nothing if that is not JSON. */
export async function jsonOf(line: Line, response: Response): Promise<unknown> {
  const text = await response.text().catch((error) => {
    throw new TrackerError("passing", `${line.title}'s answer broke off: ${messageOf(error)}`);
  });
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function shaped<T>(line: Line, shape: z.ZodType<T>, answer: unknown): T {
  const { data, error } = shape.safeParse(answer);
  if (!error) return data;
  const place = error.issues[0]?.path.join(".");
  const cause = `${line.site} does not answer as ${line.title} does${place ? ` (at ${place})` : ""}.`;
  throw new TrackerError("refused", `${cause} Check the address.`);
}
