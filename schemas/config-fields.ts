// The kinds of value that several parts of the configuration files have.
import * as z from "zod";
import { isShortDuration, SHORT_DURATION } from "./duration.ts";
import { toBytes } from "./size.ts";

const EXPECTED_DURATION = "expected a duration of up to 24h, such as 90s, 10m or 1h";
const EXPECTED_AGE = "expected an age with its unit, such as 12h or 30d";
const EXPECTED_SIZE = "expected a size, such as 500MB or 20GB";

/** A shell command. */
export const Command = z
  .string("expected a command as text; put it in quotes")
  .regex(/\S/, "expected a command")
  .max(10_000);

export const Duration = z
  .union([z.number(), z.string().regex(SHORT_DURATION, EXPECTED_DURATION)], EXPECTED_DURATION)
  .refine(isShortDuration, EXPECTED_DURATION);

export const Age = z.string(EXPECTED_AGE).regex(/^\d+(\.\d+)? ?[smhd]$/, EXPECTED_AGE);

export const Size = z
  .string(EXPECTED_SIZE)
  .regex(/^\d+(\.\d+)? ?[KMGTkmgt]i?[Bb]?$/, { error: EXPECTED_SIZE, abort: true })
  .refine((size) => toBytes(size) > 0, EXPECTED_SIZE);
