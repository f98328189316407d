import { TrackerError } from "../../../schemas/failure.ts";
import { oneLine } from "../../../schemas/text.ts";
import { shortened } from "../texts.ts";

const LONGEST_TEXT = 65_536;
const POINTER = "This is shortened to what GitHub takes. `waggle report` has all of it.";
const MARKER_LINE = /^<!-- waggle:([\w./-]+) -->(?:\r?\n|$)/;

/** The marker comes first, where no shortening reaches it and no quotation puts it. */
export function marked(marker: string, text: string): string {
  const line = `<!-- waggle:${marker} -->\n`;
  if (markerIn(line) !== marker)
    throw new TrackerError("refused", `"${oneLine(marker, 100)}" is no marker. Use letters, digits and ._/- only.`);
  return fitted(line + text);
}

/** Anybody can write one: see `People.wrote`. */
export function markerIn(body: string): string | undefined {
  return MARKER_LINE.exec(body)?.[1];
}

export function unmarked(body: string): string {
  return body.replace(MARKER_LINE, "");
}

export function fitted(text: string): string {
  return shortened(text, LONGEST_TEXT, POINTER);
}
