import { clip, oneLine, plainText } from "../../schemas/text.ts";

/** What all three trackers take as a title or a label. */
const LONGEST_NAME = 255;

/** No tracker tells logins, repositories, labels or states apart by case. */
export function isSame(name: string | null | undefined, other: string): boolean {
  return name?.toLowerCase() === other.toLowerCase();
}

export function fittedName(name: string): string {
  return oneLine(name, LONGEST_NAME);
}

/** Plain text of at most `longest` characters, which ends in the note if it had to be shortened. */
export function shortened(markdown: string, longest: number, note: string): string {
  const text = plainText(markdown);
  return text.length <= longest ? text : `${clip(text, longest - note.length - 2)}\n\n${note}`;
}
