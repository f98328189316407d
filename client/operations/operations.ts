import type * as z from "zod";
import * as inspecting from "./inspecting.ts";
import * as operating from "./operating.ts";
import * as remembering from "./remembering.ts";
import * as running from "./running.ts";
import * as shipping from "./shipping.ts";
import * as talking from "./talking.ts";
import * as waiting from "./waiting.ts";

/** By name. Names, inputs and outputs are only ever added to. */
export const OPERATIONS = {
  ...running,
  ...waiting,
  ...inspecting,
  ...talking,
  ...remembering,
  ...operating,
  ...shipping,
};

export type OperationName = keyof typeof OPERATIONS;
export type InputOf<Name extends OperationName> = z.input<(typeof OPERATIONS)[Name]["input"]>;
export type OutputOf<Name extends OperationName> = z.output<(typeof OPERATIONS)[Name]["output"]>;
