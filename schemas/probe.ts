import * as z from "zod";
import { Command, Duration } from "./config-fields.ts";
import { Env, Pattern } from "./secret-config.ts";

export const DEFAULT_PORT = 3000;
export const DEFAULT_SERVE_TIMEOUT = "1m";
export const DEFAULT_STALE_AFTER = "30m";

const Text = z
  .union([z.string().max(10_000), z.number()])
  .transform(String)
  .pipe(z.string());
const Selector = z.string().min(1).max(1000);

const Request = z.strictObject({
  url: z.string().min(1).max(2000).describe("A path of the served app, or a whole address."),
  method: z
    .string()
    .regex(/^[A-Za-z]+$/)
    .optional()
    .describe("Default `GET`, or `POST` with a body or for a webhook."),
  headers: z.record(z.string(), Text).optional().describe("`${NAME}` here and in `url` is a variable of `env`."),
  json: z.unknown().optional().describe("The body, as JSON."),
  body: z.string().max(100_000).optional().describe("The body, as text."),
});
export type Request = z.infer<typeof Request>;

const Expectation = z
  .strictObject({
    exit: z.int().min(0).max(255).describe("A command's exit code. Default 0."),
    status: z.int().min(100).max(599).describe("An answer's status. Default: any from 200 to 299."),
    output: Text.describe("All that the output or the answer's body says, apart from space around it."),
    contains: Text.describe("Text that it contains."),
    matches: Pattern.describe("A regular expression that it matches."),
    json: z.record(z.string(), z.unknown()).describe("Values that it has as JSON, by path, such as `items.0.id`."),
    within: Duration.describe("The longest that a request may take."),
  })
  .partial();
export type Expectation = z.infer<typeof Expectation>;

const ACTIONS = ["open", "fill", "click", "wait", "see"] as const;

const BrowserStep = z
  .strictObject({
    open: z.string().min(1).describe("Goes to a path or an address."),
    fill: Selector.describe("Types `with` into the element with this selector."),
    with: Text.describe("The text to type. `${NAME}` is a variable of `env`."),
    click: Selector.describe("Clicks the element."),
    wait: Selector.describe("Waits until the element is visible."),
    see: Text.describe("Waits until these words are visible, in this case."),
    in: Selector.describe("The element in which to `see` it. Default: the page."),
  })
  .partial()
  .refine((step) => ACTIONS.filter((action) => action in step).length === 1, `expected one of ${ACTIONS.join(", ")}`)
  .refine((step) => "fill" in step === "with" in step, '"fill" and "with" go together');
export type BrowserStep = z.infer<typeof BrowserStep>;

/** A command alone is its `run`. */
export const Serve = z.preprocess(
  (value) => (typeof value === "string" ? { run: value } : value),
  z.strictObject({
    run: Command.describe("Starts the app, and goes on running. It is given `$PORT`."),
    port: z.int().min(1024).max(65_535).optional().describe(`The port that it listens on. Default ${DEFAULT_PORT}.`),
    ready: z
      .string()
      .startsWith("/")
      .optional()
      .describe("A path that answers below 400 once it is up. Default: it is up once it listens."),
    timeout: Duration.optional().describe(`How long it may take to come up. Default \`${DEFAULT_SERVE_TIMEOUT}\`.`),
  }),
);
export type Serve = z.infer<typeof Serve>;

/** What is done and what is expected. With no `type`, it is a command that passes on exit code 0. */
export const Probe = z.strictObject({
  type: z
    .enum(["cli", "api", "webhook", "database", "browser", "custom"])
    .optional()
    .describe("Makes it a probe: `cli`, `api`, `webhook`, `database`, `browser` or `custom`."),
  run: Command.optional().describe("The command that gives the verdict: it passes on exit code 0."),
  request: Request.optional(),
  expect: Expectation.optional(),
  sign: z
    .strictObject({
      key: z.string().min(1).describe("The key of an HMAC-SHA256 of a webhook's body, such as `${HOOK_KEY}`."),
      header: z.string().optional().describe("The header that gets `sha256=HEX`. Default `X-Hub-Signature-256`."),
    })
    .optional(),
  effect: z
    .strictObject({ request: Request, expect: Expectation.optional() })
    .optional()
    .describe("A second request, which is made again for up to 10 seconds until it shows the first one's effect."),
  repeat: z.int().min(1).max(10_000).optional().describe("How often the request is made. Default 1."),
  errorRate: z.number().min(0).lt(1).optional().describe("The share of those that may fail, such as 0.01. Default 0."),
  steps: z.array(BrowserStep).min(1).max(200).optional().describe("What the browser does, from the app's `/`."),
  env: Env.optional().describe("Its variables. A value may be a `secret://` reference."),
  timeout: Duration.optional().describe("One that takes longer has failed. Default `10m`."),
});
export type Probe = z.infer<typeof Probe>;

const OF_REQUESTS = ["request", "expect", "effect", "repeat", "errorRate"] as const;
const OF_COMMANDS = ["run", "expect"] as const;
/** The keys that each type takes. It needs the first. */
const KEYS: Record<NonNullable<Probe["type"]> | "check", readonly (keyof Probe)[]> = {
  ...{ check: ["run"], cli: OF_COMMANDS, database: OF_COMMANDS, custom: OF_COMMANDS },
  ...{ api: OF_REQUESTS, webhook: [...OF_REQUESTS, "sign"], browser: ["steps"] },
};

/** For `superRefine`: a key that would be passed over could make a probe pass that should not. */
export function refineProbe(probe: Probe, context: z.RefinementCtx): void {
  const own = KEYS[probe.type ?? "check"];
  const what = probe.type ? `a probe of type ${probe.type}` : 'a check with no "type"';
  const complain = (message: string, ...path: string[]): void => context.addIssue({ code: "custom", message, path });
  if (own[0] && probe[own[0]] === undefined) complain(`${what} needs "${own[0]}"`, own[0]);
  for (const key of new Set(Object.values(KEYS).flat()))
    if (probe[key] !== undefined && !own.includes(key)) complain(`${what} does not take this`, key);
  for (const key of probe.request ? (["exit"] as const) : (["status", "within"] as const))
    if (probe.expect?.[key] !== undefined) complain(`${what} does not take this`, "expect", key);
}
