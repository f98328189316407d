import * as z from "zod";
import { Duration } from "./duration.ts";
import { Limits, Models } from "./project-config.ts";

export const DEFAULT_IDLE_STOP = "30m";
export const DEFAULT_MODEL_SILENCE = "5m";
export const DEFAULT_SETUP_TIMEOUT = "20m";

export const Provider = z.strictObject({
  format: z.enum(["messages", "responses", "chat"]).describe("The wire format: `messages`, `responses` or `chat`."),
  baseUrl: z.url({ protocol: /^https?$/ }).describe("The address, as the vendor's SDK takes it."),
  keyVariable: z
    .string()
    .regex(/^[A-Z_][A-Z0-9_]*$/, "expected the name of an environment variable, not the key itself")
    .optional()
    .describe("The environment variable that holds the key. Leave it out for a server that needs none."),
});
export type Provider = z.infer<typeof Provider>;

const PerMillion = z.number().min(0);

const ModelFacts = z.strictObject({
  input: PerMillion.optional().describe("Dollars for a million input tokens."),
  output: PerMillion.optional().describe("Dollars for a million output tokens."),
  cachedInput: PerMillion.optional().describe("Dollars for a million tokens read from the cache. Default `input`."),
  cacheWrite: PerMillion.optional().describe("Dollars for a million tokens written to the cache. Default `input`."),
  contextTokens: z.int().min(2000).optional().describe("The context window."),
  maxOutputTokens: z.int().positive().optional().describe("The longest reply to ask for."),
});

/** `config.yaml` in `WAGGLE_HOME`: it belongs to whoever runs the worker. */
export const HomeConfig = z.strictObject({
  models: Models.partial().optional(),
  limits: Limits.partial().optional(),
  providers: z.record(z.string(), Provider).optional().describe("Further model providers, by name."),
  prices: z.record(z.string(), ModelFacts).optional().describe("Prices and limits, by `provider/name`."),
  sandbox: z
    .enum(["auto", "none"])
    .optional()
    .describe("`none` runs repository code and agents' commands with your own rights. Default `auto`."),
  sandboxReadable: z
    .array(z.string().startsWith("/", "expected an absolute path"))
    .optional()
    .describe("Further folders that the sandbox may read, such as a toolchain in an unusual place."),
  secrets: z
    .strictObject({
      mode: z.enum(["block", "warn", "off"]).describe("What a secret in the change does to a run. Default `block`."),
    })
    .partial()
    .optional(),
  webSearch: z
    .url({ protocol: /^https?$/ })
    .optional()
    .describe(
      "The `/search` address of a SearXNG server that has its JSON format on. With it, research also searches the web.",
    ),
  setupTimeout: Duration.optional().describe(`How long set-up may take. Default \`${DEFAULT_SETUP_TIMEOUT}\`.`),
  modelSilence: Duration.optional().describe(
    `A model request that is silent for this long is made again. Default \`${DEFAULT_MODEL_SILENCE}\`.`,
  ),
  idleStop: Duration.optional().describe(
    `The local stack stops after this long with nothing to do. Default \`${DEFAULT_IDLE_STOP}\`.`,
  ),
});
export type HomeConfig = z.infer<typeof HomeConfig>;
