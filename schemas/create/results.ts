import * as z from "zod";
import { Command } from "../config-fields.ts";
import { Summary } from "../results/work.ts";
import { DraftFeature } from "./features.ts";
import { MOST_FEATURES } from "./rules.ts";

export const Scaffold = Summary.extend({
  platforms: z
    .array(z.string().min(1).max(200))
    .max(6)
    .optional()
    .describe(
      "Only to ask, before you write any file: the platforms that the specification leaves open, with your recommendation first. One feature is enough then.",
    ),
  setup: Command.optional().describe("One shell command that installs the dependencies, run with the network."),
  checks: z
    .array(z.object({ name: z.string().min(1).max(60), run: Command }))
    .max(10)
    .optional()
    .describe('Shell commands, run without the network. One, named "test", runs all the tests.'),
  serve: Command.optional().describe("For a web app or a server: the command that starts it on $PORT."),
  features: z.array(DraftFeature).min(1).max(MOST_FEATURES).describe("All that is to be built, foundations first."),
});
export type Scaffold = z.infer<typeof Scaffold>;

export const CREATE_RESULTS = { scaffold: Scaffold };
