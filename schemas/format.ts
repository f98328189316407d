import { Refusal } from "./failure.ts";

/** Rises when stored records change in a way that older code would misread. */
export const FORMAT = 1;

export class NewerFormat extends Refusal {}

/** `what` names the record, as the subject of a sentence. */
export function assertFormat(record: unknown, what: string): void {
  const format = Number((record as { format?: unknown } | null)?.format);
  if (!(format > FORMAT)) return;
  throw new NewerFormat(
    `${what} was stored by a newer Waggle, in format ${format}, and this one reads up to ${FORMAT}. Upgrade it.`,
  );
}
