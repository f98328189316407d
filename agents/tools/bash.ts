import * as z from "zod";
import { excessNote, outputOf } from "../../schemas/command.ts";
import { Count, defineTool } from "./tool.ts";

const DEFAULT_SECONDS = 120;
const MAX_SECONDS = 1800;
const KEEP_BYTES = 24_000;

export const bash = defineTool({
  name: "bash",
  description: "Run a command in a new shell in the working folder, with no input. A process started with & lives on.",
  effect: "any",
  args: z.object({
    command: z.string().min(1),
    timeout: Count.optional().describe(`Seconds, default ${DEFAULT_SECONDS}`),
  }),
  async run({ command, timeout }, { workspace }) {
    const seconds = Math.min(timeout || DEFAULT_SECONDS, MAX_SECONDS);
    const result = await workspace.run(command, { timeoutMs: seconds * 1000, keepBytes: KEEP_BYTES });
    const notes = [
      result.skippedBytes > 0 && "[Output clipped. For the rest, send it to a file in /tmp and read or search that.]",
      result.timedOut &&
        `[Timed out after ${seconds} s, and was killed with all that it started. Give a longer timeout, up to ${MAX_SECONDS}, or turn off any watch mode.]`,
      result.excess && excessNote(result.excess),
      !result.timedOut &&
        !result.excess &&
        result.exitCode !== 0 &&
        `[Exit code ${result.exitCode ?? "unknown: the shell was killed"}]`,
    ];
    return [outputOf(result).trimEnd(), ...notes].filter(Boolean).join("\n") || "[No output]";
  },
});
