import type OpenAI from "openai";
import type { ToolCall } from "../../../schemas/reply.ts";
import type { Tokens } from "../facts.ts";
import type { Mend } from "../mend.ts";
import { rejection } from "../rejection.ts";
import { Setback } from "../setback.ts";
import type { Draft, Gatherer, WireEvent } from "./wire.ts";

type Item = OpenAI.Responses.ResponseOutputItem;

export class ResponsesGatherer implements Gatherer {
  private begun = 0;
  private readonly done: OpenAI.Responses.ResponseOutputItemDoneEvent[] = [];
  private response?: OpenAI.Responses.Response;

  get hasBegun(): boolean {
    return this.begun > 0;
  }

  get ended(): boolean {
    return this.response !== undefined;
  }

  get tokens(): Tokens | undefined {
    const usage = this.response?.usage;
    if (!usage) return undefined;
    return {
      input: usage.input_tokens,
      cached: usage.input_tokens_details?.cached_tokens ?? 0,
      cacheWritten: usage.input_tokens_details?.cache_write_tokens ?? 0,
      output: usage.output_tokens,
    };
  }

  take(given: WireEvent): boolean {
    const event = given as unknown as OpenAI.Responses.ResponseStreamEvent;
    switch (event.type) {
      case "response.output_item.added":
        this.begun++;
        return true;
      case "response.output_item.done":
        this.done.push(event);
        return true;
      case "response.completed":
      case "response.incomplete":
      case "response.failed":
        this.response = event.response;
        return true;
      default:
        return event.type !== "response.in_progress" && event.type !== "response.queued";
    }
  }

  finish(mend: Mend): Draft {
    if (!this.response) throw new Setback("cut");
    const { status, error, incomplete_details, output } = this.response;
    if (status === "failed" || error) throw rejection(error);
    if (incomplete_details?.reason === "content_filter") throw new Setback("refused", "content filter");
    const truncated = status === "incomplete";
    const raw = this.items(output ?? []);
    if (!truncated && raw.length < this.begun) throw new Setback("cut");
    return { raw, text: textOf(raw), calls: raw.flatMap((item) => settleCall(item, mend)), truncated };
  }

  /** Items go back as they stood when done. The closing event's copies stand in only for those that never were. */
  private items(closing: Item[]): Item[] {
    const done = this.done.toSorted((a, b) => a.output_index - b.output_index).map((event) => event.item);
    if (done.length >= closing.length) return done;
    return closing.map((copy) => done.find(({ id }) => id && id === copy.id) ?? copy);
  }
}

function textOf(items: Item[]): string {
  const parts = items.flatMap((item) => (item.type === "message" ? (item.content ?? []) : []));
  const refusal = parts.find((part) => part.type === "refusal");
  if (refusal) throw new Setback("refused", refusal.refusal);
  return parts.flatMap((part) => (part.type === "output_text" ? part.text : [])).join("\n");
}

/** Writes a call's mended id and arguments into its item. */
function settleCall(item: Item, mend: Mend): ToolCall[] {
  if (item.type !== "function_call") return [];
  const { call, json } = mend(item.call_id, item.name, item.arguments);
  Object.assign(item, { call_id: call.id, name: call.name, arguments: json });
  return [call];
}
