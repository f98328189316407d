import { oneLine } from "../../../schemas/text.ts";

/** Something that a check of the diff found. The message says what is wrong and how to mend it. */
export interface Problem {
  path: string;
  line?: number;
  message: string;
  blocking: boolean;
  /** Tests were deleted or skipped, which a person may approve. */
  removal?: true;
  /** The kind of secret that is there, and the commit that has it if the head does not. */
  secret?: string;
  commit?: string;
}

/** Text from the change, shortened and quoted for a message. */
export function quote(text: string): string {
  return `\`${oneLine(text, 100)}\``;
}
