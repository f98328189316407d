import { messageOf } from "../../schemas/failure.ts";
import type { ToolAnswer } from "../../schemas/outside-session.ts";
import type { ToolSpec } from "../../schemas/reply.ts";
import { clipMiddle, plainText } from "../../schemas/text.ts";
import { type Tool, ToolError } from "./tool.ts";

const KEEP_CHARS = 24_000;

/** A tool of an MCP server. It cannot reach the files, and it may well change other things, so calls go in order. */
export function granted(spec: ToolSpec, call: (args: Record<string, unknown>) => Promise<ToolAnswer>): Tool {
  return {
    name: spec.name,
    effect: "channel",
    spec: () => spec,
    async run({ args }, { signal, mask }) {
      const { text, isError } = await call(args).catch((error) => {
        signal.throwIfAborted();
        return { text: messageOf(error), isError: true };
      });
      // Masked before it is cut, as half of a key would not be found.
      const shown = clipMiddle(mask(plainText(text)), KEEP_CHARS) || "[No output]";
      if (isError) throw new ToolError(shown);
      return { text: shown };
    },
  };
}
