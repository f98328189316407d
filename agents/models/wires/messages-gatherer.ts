import type Anthropic from "@anthropic-ai/sdk";
import type { ToolCall } from "../../../schemas/reply.ts";
import type { Tokens } from "../facts.ts";
import { argumentsText, type Mend } from "../mend.ts";
import { Setback } from "../setback.ts";
import type { Draft, Gatherer, WireEvent } from "./wire.ts";

type Block = Record<string, unknown>;

interface Part {
  block: Block;
  json: string;
  closed: boolean;
}

export class MessagesGatherer implements Gatherer {
  ended = false;
  private readonly parts = new Map<number, Part>();
  private readonly counts: Record<string, number> = {};
  private stop?: Anthropic.RawMessageDeltaEvent.Delta;

  get hasBegun(): boolean {
    return this.parts.size > 0;
  }

  get tokens(): Tokens | undefined {
    const { input_tokens, output_tokens: output = 0 } = this.counts;
    const { cache_read_input_tokens: cached = 0, cache_creation_input_tokens: cacheWritten = 0 } = this.counts;
    if (input_tokens === undefined) return undefined;
    return { input: input_tokens + cached + cacheWritten, cached, cacheWritten, output };
  }

  take(given: WireEvent): boolean {
    const event = given as unknown as Anthropic.RawMessageStreamEvent;
    switch (event.type) {
      case "message_start":
        this.count(event.message.usage);
        return true;
      case "content_block_start":
        this.parts.set(event.index, { block: { ...event.content_block }, json: "", closed: false });
        return true;
      case "content_block_delta":
        extend(this.part(event.index), event.delta);
        return true;
      case "content_block_stop":
        this.part(event.index).closed = true;
        return true;
      case "message_delta":
        this.stop = { ...this.stop, ...event.delta };
        this.count(event.usage);
        return true;
      case "message_stop":
        this.ended = true;
        return true;
      default:
        return false;
    }
  }

  /** A `pause_turn` is a reply like any other: sending it back is what lets the model go on. */
  finish(mend: Mend): Draft {
    const reason = this.stop?.stop_reason;
    if (reason === "refusal") throw new Setback("refused", this.stop?.stop_details?.explanation ?? "");
    const windowFull = reason === "model_context_window_exceeded";
    const truncated = windowFull || reason === "max_tokens";
    const parts = [...this.parts.values()];
    if (!this.ended || (!truncated && parts.some((part) => !part.closed))) throw new Setback("cut");

    const calls = parts.flatMap((part) => settleInput(part, mend));
    // The service sometimes sends a blank text block, and never takes one back.
    const raw = parts.map((part) => part.block).filter(({ type, text }) => type !== "text" || String(text).trim());
    const text = raw.flatMap((block) => (block.type === "text" ? [block.text] : [])).join("\n");
    if (windowFull && !text && calls.length === 0) throw new Setback("overflow");
    return { raw, text, calls, truncated };
  }

  private part(index: number): Part {
    const part = this.parts.get(index);
    if (!part) throw new Setback("cut", `block ${index} never began`);
    return part;
  }

  private count(usage: object | null): void {
    for (const [name, count] of Object.entries(usage ?? {})) if (typeof count === "number") this.counts[name] = count;
  }
}

/** Every other delta names the field of the block that it adds to. */
function extend(part: Part, delta: Anthropic.RawContentBlockDelta): void {
  const { block } = part;
  if (delta.type === "input_json_delta") part.json += argumentsText(delta.partial_json);
  else if (delta.type === "citations_delta") block.citations = [block.citations ?? [], delta.citation].flat();
  else if (delta.type === "signature_delta") block.signature = delta.signature;
  else {
    for (const [field, piece] of Object.entries(delta)) {
      if (field !== "type") block[field] = typeof piece === "string" ? `${block[field] ?? ""}${piece}` : piece;
    }
  }
}

/** Writes a call's mended id and input into its block. */
function settleInput({ block, json }: Part, mend: Mend): ToolCall[] {
  if (block.type !== "tool_use" && json === "") return [];
  const { call, json: input } = mend(block.id, block.name, json || block.input);
  Object.assign(block, { id: call.id, name: call.name, input: JSON.parse(input) });
  return block.type === "tool_use" ? [call] : [];
}
