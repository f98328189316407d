import * as z from "zod";

/** A shell command in a configuration file. */
export const Command = z
  .string("expected a command as text; put it in quotes")
  .regex(/\S/, "expected a command")
  .max(10_000);
