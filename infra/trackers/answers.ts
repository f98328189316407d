import type * as z from "zod";
import { messageOf, TrackerError } from "../../schemas/failure.ts";
import { jsonIn } from "../../schemas/json.ts";
import type { Line } from "./line.ts";

export function textOf(line: Line, response: Response): Promise<string> {
  return response.text().catch((error) => {
    throw new TrackerError("passing", `${line.title}'s answer broke off: ${messageOf(error)}`);
  });
}

/** What an answer holds, or nothing if that is not JSON. */
export async function jsonOf(line: Line, response: Response): Promise<unknown> {
  return jsonIn(await textOf(line, response));
}

export function shaped<T>(line: Line, shape: z.ZodType<T>, answer: unknown): T {
  const { data, error } = shape.safeParse(answer);
  if (error) throw strangeAnswer(line, error.issues[0]?.path.join("."));
  return data;
}

export function strangeAnswer({ name, site, title }: Line, place?: string): TrackerError {
  const fix = `Check the address${name === "github" ? ", which for Enterprise Server ends in /api/v3" : ""}.`;
  return new TrackerError(
    "refused",
    `${site} does not answer as ${title} does${place ? ` (at ${place})` : ""}. ${fix}`,
  );
}
