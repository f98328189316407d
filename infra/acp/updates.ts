import type { ContentBlock, SessionUpdate, ToolCallUpdate } from "@agentclientprotocol/sdk";
import type { CallReport, Picture, Update } from "../../schemas/outside-session.ts";
import { clipMiddle } from "../../schemas/text.ts";

const OUTPUT_CHARS = 24_000;

/** What Waggle keeps of what an agent reports. */
export function updateOf(update: SessionUpdate): Update {
  switch (update.sessionUpdate) {
    case "agent_message_chunk":
      return { type: "text", text: update.content.type === "text" ? update.content.text : "" };
    case "tool_call":
    case "tool_call_update":
      return { type: "call", report: reportOf(update) };
    case "usage_update":
      return update.cost?.currency === "USD" ? { type: "cost", usd: update.cost.amount } : { type: "other" };
    default:
      return { type: "other" };
  }
}

export function reportOf(call: ToolCallUpdate): CallReport {
  const { toolCallId: id, name, title, kind, status, rawInput, rawOutput, locations } = call;
  const content = call.content ?? [];
  const texts = content.flatMap((part) => (part.type === "content" && "text" in part.content ? part.content.text : []));
  const raw = typeof rawOutput === "string" ? rawOutput : rawOutput && JSON.stringify(rawOutput);
  const fields = {
    ...{ name, title, kind, status, output: clipMiddle(texts.join("\n") || String(raw || ""), OUTPUT_CHARS) },
    input: typeof rawInput === "object" && !Array.isArray(rawInput) && rawInput,
    paths: locations?.map(({ path }) => path),
    diffs: content.filter((part) => part.type === "diff"),
  };
  const said = Object.entries(fields).filter(([, value]) => (Array.isArray(value) ? value.length : value));
  return { id, ...Object.fromEntries(said) };
}

/** A reviewer must not take a picture that it was never shown for one with nothing wrong in it. */
export function blocksOf(prompt: string, pictures: Picture[], takesPictures: boolean): ContentBlock[] {
  const words = (text: string): ContentBlock => ({ type: "text", text });
  const shown = ({ text, png }: Picture): ContentBlock[] =>
    takesPictures
      ? [words(text), { type: "image", mimeType: "image/png", data: png }]
      : [words(`${text} It cannot be shown to you.`)];
  return [words(prompt), ...pictures.flatMap(shown)];
}
