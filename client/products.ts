import { isErrand } from "../schemas/pipeline-rules.ts";
import type { RunState } from "../schemas/run-state.ts";
import { ANALYSIS } from "./analysis/product.ts";
import type { Client } from "./client.ts";
import { PROJECT } from "./create/product.ts";
import { PLAN } from "./plan/product.ts";
import { REVIEW } from "./review/product.ts";
import { SPEC } from "./spec/product.ts";

/** What an errand makes for people to read. Any of it may be asked for before the run has ended. */
export interface Product {
  /** Markdown that leads the report, with headings from the second level down. Empty if there is none yet. */
  text(client: Client, state: RunState): Promise<string>;
  /** What a command that has followed the run prints as its result. The summary then goes to standard error. */
  printed?(client: Client, state: RunState): Promise<string | undefined>;
  /** Further files for an export, by name. */
  files?(client: Client, state: RunState): Promise<Record<string, string>>;
  /** What is left to do on the user's machine, each time that a wait for the run ends. False if it failed. */
  bringHome?(client: Client, state: RunState): Promise<unknown>;
}

const PRODUCTS: Record<string, Product> = {
  analyze: ANALYSIS,
  review: REVIEW,
  plan: PLAN,
  spec: SPEC,
  lifecycle: SPEC,
  create: PROJECT,
};

export function productOf({ pipeline }: RunState): Product | undefined {
  return isErrand(pipeline) ? PRODUCTS[pipeline] : undefined;
}
