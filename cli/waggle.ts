#!/usr/bin/env node
import { exitCodeFor } from "./exit-codes.ts";
import { createProgram } from "./program.ts";

// A reader that has gone, such as `head`, is no error.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = exitCodeFor(error);
}
