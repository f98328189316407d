import { parseRecord } from "../json.ts";
import { argumentsText } from "../mend.ts";

export interface CallPiece extends Record<string, unknown> {
  index?: number | null;
  id?: string | null;
  function?: { name?: string | null; arguments?: unknown } | null;
}

export interface GatheredCall {
  index: number | undefined;
  id: string;
  name: string;
  json: string;
  /** What else the server wants back, such as Gemini's `extra_content`. */
  extras: Record<string, unknown>;
}

/**
 * Adds a streamed piece to its call, or starts a new one. No field can be trusted alone: servers leave out the index
 * or always send 0, and leave out the id and the name or repeat them in every piece.
 */
export function addPiece(calls: GatheredCall[], given: CallPiece): void {
  const piece = tidy(given);
  const inPlace = calls.filter((call) => piece.index === undefined || call.index === piece.index);
  const call = inPlace.findLast(({ id }) => id && id === piece.id) ?? inPlace.at(-1);
  if (!call) calls.push(piece);
  else if (startsAnother(piece, call)) calls.push({ ...piece, name: piece.name || call.name });
  else {
    call.id ||= piece.id;
    call.name ||= piece.name;
    if (!repeats(piece, call)) call.json += piece.json;
    Object.assign(call.extras, piece.extras);
  }
}

/** Whether the arguments could end here. */
export function isWhole({ json }: GatheredCall): boolean {
  return json === "" || parseRecord(json) !== undefined;
}

function tidy({ index, id, type: _, function: given, ...others }: CallPiece): GatheredCall {
  const extras = Object.fromEntries(Object.entries(others).filter(([, value]) => value !== null));
  const json = argumentsText(given?.arguments ?? "");
  return { index: index ?? undefined, id: id ?? "", name: given?.name ?? "", json, extras };
}

function startsAnother(piece: GatheredCall, call: GatheredCall): boolean {
  if (piece.name && call.name && piece.name !== call.name) return true;
  if (piece.name && piece.id && piece.id !== call.id && (call.id || call.json)) return true;
  return piece.json.trimStart().startsWith("{") && parseRecord(call.json) !== undefined && !repeats(piece, call);
}

/** Some servers send a call's arguments once more, whole, when it ends. */
function repeats(piece: GatheredCall, call: GatheredCall): boolean {
  return piece.id !== "" && piece.id === call.id && piece.json === call.json && isWhole(call);
}
