import * as z from "zod";
import { exitCodeFor } from "./exit-codes.ts";

export async function main(): Promise<void> {
  // Compiling a parser for each schema takes longer than all that a command parses.
  z.config({ jitless: true });
  // A reader that has gone, such as `head`, is no error.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

  try {
    // A schema reads the setting above when it is made.
    const { createProgram } = await import("./program.ts");
    // "--quiet is ignored" is a task and not a flag.
    await createProgram().parseAsync(process.argv.map((word) => (/^-[^\s=]*\s/.test(word) ? ` ${word}` : word)));
  } catch (error) {
    process.exitCode = exitCodeFor(error);
  }
}
