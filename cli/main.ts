import { exitCodeFor } from "./exit-codes.ts";
import { createProgram } from "./program.ts";

export async function main(): Promise<void> {
  // Compiling a parser for each schema takes longer than all that a command parses. This is `z.config`, without loading zod.
  Object.assign(globalThis, { __zod_globalConfig: { jitless: true } });
  // A reader that has gone, such as `head`, is no error.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

  try {
    // "--quiet is ignored" is a task and not a flag.
    await createProgram().parseAsync(process.argv.map((word) => (/^-[^\s=]*\s/.test(word) ? ` ${word}` : word)));
  } catch (error) {
    process.exitCode = exitCodeFor(error);
  }
}
