import type OpenAI from "openai";
import type { Tokens } from "../facts.ts";
import { isRecord } from "../json.ts";
import type { Mend } from "../mend.ts";
import { rejection } from "../rejection.ts";
import { DONE } from "../server-events.ts";
import { Setback } from "../setback.ts";
import { addPiece, type CallPiece, type GatheredCall, isWhole } from "./chat-calls.ts";
import type { Draft, Gatherer, WireEvent } from "./wire.ts";

type Fields = Record<string, unknown>;
type Delta = Fields & { tool_calls?: CallPiece[] | null };

interface Chunk {
  /** A server that does not stream sends one whole `message`. */
  choices?: { delta?: Delta; message?: Delta; finish_reason?: string | null; error?: unknown }[];
  usage?: (OpenAI.CompletionUsage & { prompt_cache_hit_tokens?: number }) | null;
}

/** Fields that are repeated in each chunk, where the others come piece by piece. */
const LABELS = new Set(["role", "name", "id", "type", "format", "channel"]);
const SERVER_FAULTS = new Set(["error", "insufficient_system_resource"]);

export class ChatGatherer implements Gatherer {
  ended = false;
  tokens: Tokens | undefined;
  private readonly message: Fields = {};
  private readonly calls: GatheredCall[] = [];
  private reason = "";

  get hasBegun(): boolean {
    return this.calls.length > 0 || Object.keys(this.message).length > 0;
  }

  take(event: WireEvent): boolean {
    if (event === DONE) {
      this.ended = true;
      return true;
    }
    const { choices, usage } = event as Chunk;
    if (usage) this.tokens = tokensOf(usage);
    const choice = choices?.[0];
    if (choice?.error) throw rejection(choice.error);
    const { tool_calls: pieces, role: _, ...fields } = choice?.delta ?? choice?.message ?? {};
    merge(this.message, fields);
    for (const piece of pieces ?? []) addPiece(this.calls, piece);
    this.reason = choice?.finish_reason || this.reason;
    return Boolean(choice?.finish_reason || pieces?.length || Object.values(fields).some(Boolean));
  }

  finish(mend: Mend): Draft {
    this.checkEnding();
    const gathered = this.calls.filter((call) => call.name || call.json);
    const mended = gathered.map(({ id, name, json, extras }) => ({ ...mend(id, name, json), extras }));
    const toolCalls = mended.map(({ call, json, extras }) => ({
      ...extras,
      id: call.id,
      type: "function",
      function: { name: call.name, arguments: json },
    }));
    // A message may go back without content only if it has calls.
    const rest = toolCalls.length > 0 ? { content: null, tool_calls: toolCalls } : { content: "" };
    return {
      raw: { role: "assistant", ...rest, ...this.message },
      text: textOf(this.message.content),
      calls: mended.map(({ call }) => call),
      truncated: this.reason === "length" || this.reason === "model_length",
    };
  }

  /** Servers leave out either the finish reason or `[DONE]`. A gateway also sends `[DONE]` when its source fails. */
  private checkEnding(): void {
    const { reason, message } = this;
    if (message.refusal) throw new Setback("refused", String(message.refusal));
    if (reason === "content_filter") throw new Setback("refused", "content filter");
    if (SERVER_FAULTS.has(reason)) throw new Setback("busy", `its reply ended with "${reason}"`);
    if (!reason && !(this.ended && this.calls.every(isWhole))) throw new Setback("cut");
  }
}

function merge(into: Fields, fields: Fields): void {
  for (const [name, piece] of Object.entries(fields)) {
    if (piece === null || name === "__proto__") continue;
    const sofar = into[name];
    if (typeof piece === "string" && typeof sofar === "string" && !LABELS.has(name)) into[name] = sofar + piece;
    else if (Array.isArray(piece)) into[name] = piece.reduce(append, Array.isArray(sofar) ? sofar : []);
    else if (isRecord(piece) && isRecord(sofar)) Object.assign(sofar, piece);
    else into[name] = piece;
  }
}

/** OpenRouter streams each readable entry of `reasoning_details` in fragments, and signs only the whole. */
function append(list: unknown[], entry: unknown): unknown[] {
  const last = list.at(-1);
  const isReadable = isRecord(entry) && (entry.type === "reasoning.text" || entry.type === "reasoning.summary");
  if (isReadable && isRecord(last) && last.type === entry.type && last.index === entry.index && !last.signature) {
    merge(last, entry);
  } else list.push(entry);
  return list;
}

function textOf(content: unknown): string {
  if (Array.isArray(content)) return content.map((part) => textOf(part?.text)).join("");
  return typeof content === "string" ? content : "";
}

function tokensOf(usage: NonNullable<Chunk["usage"]>): Tokens {
  const details: { cached_tokens?: number; cache_write_tokens?: number } = usage.prompt_tokens_details ?? {};
  return {
    input: usage.prompt_tokens,
    cached: details.cached_tokens ?? usage.prompt_cache_hit_tokens ?? 0,
    cacheWritten: details.cache_write_tokens ?? 0,
    // Gemini charges for thinking, and counts it only in the total.
    output: Math.max(usage.completion_tokens, (usage.total_tokens ?? 0) - usage.prompt_tokens),
  };
}
