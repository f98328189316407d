import * as z from "zod";
import { DAEMON_DEFAULTS, MOST_DAEMON_SLOTS } from "./choices.ts";
import { Duration } from "./config-fields.ts";

const Slots = z.int().min(1).max(MOST_DAEMON_SLOTS);
const byDefault = (key: keyof typeof DAEMON_DEFAULTS): string => `Default \`${DAEMON_DEFAULTS[key]}\`.`;

/** `daemon` in `config.yaml`, which `waggle daemon start` reads. */
export const DaemonConfig = z.strictObject({
  label: z
    .string()
    .trim()
    .min(1)
    .max(100)
    .describe(`The label that starts a run. ${byDefault("label")}`),
  interval: Duration.describe(`The wait between two polls. ${byDefault("interval")}`),
  slots: Slots.describe(`How many issues are worked on at a time. ${byDefault("slots")}`),
  pr: z.boolean().describe(`Whether its runs open pull requests. ${byDefault("pr")}`),
  pipelines: z
    .record(z.string().min(1).max(100), z.string())
    .describe("The pipeline for a label. `*` stands for any text, and the first that fits counts."),
  modelTriage: z.boolean().describe(`With \`false\`, the score chooses the pipeline. ${byDefault("modelTriage")}`),
  patrol: z
    .union([z.literal(false), Duration], "expected false, or a duration such as 1h")
    .describe(`How often it patrols when idle, or \`false\`. ${byDefault("patrol")}`),
  selfTune: z.boolean().describe(`Whether it adjusts itself to its metrics. ${byDefault("selfTune")}`),
  mostSlots: Slots.describe(`Self-tuning adds no slot beyond this. ${byDefault("mostSlots")}`),
  leastInterval: Duration.describe(`Self-tuning polls no more often than this. ${byDefault("leastInterval")}`),
});
export type DaemonConfig = z.infer<typeof DaemonConfig>;
