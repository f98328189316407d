import { digest } from "../../system/files.ts";
import { shortened } from "../texts.ts";

/** Linear publishes no limit for a text. This is on the safe side of those that people have met. */
const LONGEST = 65_000;

/** The start of every id that Waggle chooses, by which it knows its own comments. */
const SIGNATURE = "77616767";

/** Linear lets a client choose an id in the form of a UUID v4, and takes each once. So a marker goes into the id. */
export function idFor(...parts: (string | number)[]): string {
  const hex = digest(...parts);
  return `${SIGNATURE}-${hex.slice(0, 4)}-4${hex.slice(4, 7)}-8${hex.slice(7, 10)}-${hex.slice(10, 22)}`;
}

export function isChosen(id: string): boolean {
  return id.startsWith(SIGNATURE);
}

export function fitted(markdown: string): string {
  return shortened(markdown, LONGEST, "(Shortened to fit Linear.)");
}
