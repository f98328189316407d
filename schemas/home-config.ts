import * as z from "zod";
import { BuilderConfig } from "./build-config.ts";
import { Age, Duration, Size } from "./config-fields.ts";
import { DaemonConfig } from "./daemon-config.ts";
import { NetworkConfig, SandboxProfile } from "./network.ts";
import { Notifications } from "./notification.ts";
import { KeyVariable, OutsideConfig } from "./outside-config.ts";
import { PoolConfig, PoolName } from "./pool.ts";
import { Limits, Models } from "./project-config.ts";
import { HomeSecrets } from "./secret-config.ts";
import { TrackerSites } from "./tracker-config.ts";

export const DEFAULT_IDLE_STOP = "30m";
export const DEFAULT_MODEL_SILENCE = "5m";
export const DEFAULT_SETUP_TIMEOUT = "20m";

export const DEFAULT_PROCESSES = 1024;
export const DEFAULT_KEEP = { cacheAge: "7d", cacheSize: "20GB", runAge: "90d", runSize: "10GB" };

export const Provider = z.strictObject({
  format: z.enum(["messages", "responses", "chat"]).describe("The wire format: `messages`, `responses` or `chat`."),
  baseUrl: z.url({ protocol: /^https?$/ }).describe("The address, as the vendor's SDK takes it."),
  keyVariable: KeyVariable.optional().describe(
    "The environment variable that holds the key. Leave it out for a server that needs none.",
  ),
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

const SandboxLimits = z.strictObject({
  memory: Size.describe("The memory that one sandbox may use. Default: half of the machine's."),
  processes: z
    .int()
    .min(32)
    .describe(`Processes in one sandbox, which may have eight times as many threads. Default ${DEFAULT_PROCESSES}.`),
});

const Keep = z.strictObject({
  cacheAge: Age.describe(
    `Mirrors, checkouts and dependencies go when unused for this long. Default \`${DEFAULT_KEEP.cacheAge}\`.`,
  ),
  cacheSize: Size.describe(`Above this size, the least recently used go. Default \`${DEFAULT_KEEP.cacheSize}\`.`),
  runAge: Age.describe(`A run is deleted this long after its end. Default \`${DEFAULT_KEEP.runAge}\`.`),
  runSize: Size.describe(`When NATS holds more, the oldest ended runs go. Default \`${DEFAULT_KEEP.runSize}\`.`),
});
export type Keep = z.infer<typeof Keep>;

/** `config.yaml` in `WAGGLE_HOME`: it belongs to whoever runs the worker. */
export const HomeConfig = z.strictObject({
  models: Models.partial().optional(),
  limits: Limits.partial().optional(),
  providers: z.record(z.string(), Provider).optional().describe("Further model providers, by name."),
  prices: z.record(z.string(), ModelFacts).optional().describe("Prices and limits, by `provider/name`."),
  ...OutsideConfig,
  pools: z.record(PoolName, PoolConfig).optional().describe("Routes, slots and scaling, by pool."),
  requestsPerMinute: z
    .record(z.string(), z.number().positive())
    .optional()
    .describe("The most requests that the whole fleet makes, by provider. A 429 slows it down in any case."),
  dailyBudget: z.number().positive().optional().describe("Dollars that the whole fleet may spend in a day (UTC)."),
  keep: Keep.partial().optional(),
  notifications: Notifications.optional(),
  daemon: DaemonConfig.partial().optional(),
  ...TrackerSites,
  sandbox: z
    .enum(["auto", "none"])
    .optional()
    .describe("`none` runs repository code and agents' commands with your own rights. Default `auto`."),
  sandboxReadable: z
    .array(z.string().startsWith("/", "expected an absolute path"))
    .optional()
    .describe("Further folders that the sandbox may read, such as a toolchain in an unusual place."),
  sandboxLimits: SandboxLimits.partial().optional(),
  sandboxProfile: SandboxProfile.optional(),
  network: NetworkConfig.optional(),
  builder: BuilderConfig.optional(),
  secrets: HomeSecrets.optional(),
  signingKey: z
    .string()
    .optional()
    .describe("The PEM file of the Ed25519 key that signs evidence. Default: one that is made in `keys/` of the home."),
  trustedKeys: z.array(z.string()).optional().describe("PEM files of further keys whose evidence is trusted."),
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
