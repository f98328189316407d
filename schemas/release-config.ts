import * as z from "zod";
import { Age, Command, Duration } from "./config-fields.ts";
import { Probe, refineProbe } from "./probe.ts";
import { DEFAULT_DEADLINES, inOrder, RELEASE_DEFAULTS } from "./release-rules.ts";
import { Severity } from "./results/review.ts";
import { Env } from "./secret-config.ts";

const { environment, steps, hold, interval, monitor, timeout, probeTimeout, blockAt } = RELEASE_DEFAULTS;

const Name = z.string().regex(/^[A-Za-z0-9][\w.-]{0,62}$/, "expected a name of letters, digits, ., - and _");
const Address = z
  .string()
  .max(2000)
  .regex(/^https?:\/\/\S+$/, "expected an address that starts with http:// or https://");

export const Strategy = z.enum(["direct", "canary", "blue-green"]);

const ReleaseProbe = z
  .strictObject({
    name: z.string().min(1).max(80).describe("What the probe is called in reports."),
    ...Probe.shape,
    timeout: Duration.optional().describe(`One that takes longer has failed. Default \`${probeTimeout}\`.`),
  })
  .superRefine(refineProbe);
export type ReleaseProbe = z.infer<typeof ReleaseProbe>;

const Probes = z.array(ReleaseProbe).min(1).max(50);

const Unit = z.strictObject({
  name: Name.describe("What the unit is called."),
  dependsOn: z.array(Name).max(100).optional().describe("The units that are live before this one is applied."),
  strategy: Strategy.optional().describe("`direct`, `canary` or `blue-green`. Default `direct`."),
  plan: Command.optional().describe("Prints what `apply` would change, and changes nothing. Default: `apply`'s text."),
  apply: Command.describe(
    "Deploys `$WAGGLE_COMMIT`. Unless it is `direct`, beside the old version and with no traffic.",
  ),
  traffic: Command.optional().describe("Gives the new version `$WAGGLE_PERCENT` of the traffic."),
  promote: Command.optional().describe("Retires the old version, once monitoring has passed."),
  rollback: Command.describe('Undoes `apply`, also one that was cut short. `"true"` if there is nothing to undo.'),
  state: Command.optional().describe("Prints what is live, for `release diff`."),
  logs: Command.optional().describe("Prints its recent logs and ends, for `release logs` and incidents."),
  preview: Address.optional().describe(
    "Where the new version answers before it has traffic. It may use `${WAGGLE_…}`.",
  ),
  smoke: Probes.optional().describe("Probes that must pass after `apply`. Paths are of `preview`, or else of `url`."),
  image: z.string().min(1).max(100).optional().describe("The pushed image of `build` that it gets as `$WAGGLE_IMAGE`."),
  env: Env.optional().describe("Further variables for its commands."),
  timeout: Duration.optional().describe("In the place of the release's `timeout`."),
});
export type Unit = z.infer<typeof Unit>;

const Steps = z
  .array(z.int().min(1).max(100))
  .refine(
    (all) => all.at(-1) === 100 && all.every((percent, index) => percent > (all[index - 1] ?? 0)),
    "expected percentages that rise and end with 100",
  );

const Fields = z.strictObject({
  units: z.array(Unit).min(1).max(100).describe("What is deployed."),
  environment: Name.optional().describe(`What the target is called. Default \`${environment}\`.`),
  url: Address.optional().describe("Where the live service answers. The paths of SLO probes are relative to it."),
  env: Env.optional().describe("Variables for all commands and probes. A value may be a `secret://` reference."),
  slos: Probes.optional().describe("Probes that are judged at each step of a canary, and while monitoring."),
  steps: Steps.optional().describe(`A canary's percentages. Default \`[${steps.join(", ")}]\`.`),
  hold: Duration.optional().describe(`How long a canary is watched at each step. Default \`${hold}\`.`),
  monitor: Duration.optional().describe(`How long the SLOs are watched once all is live. Default \`${monitor}\`.`),
  interval: Duration.optional().describe(`The pause between two rounds of the SLO probes. Default \`${interval}\`.`),
  timeout: Duration.optional().describe(`A command that takes longer has failed. Default \`${timeout}\`.`),
  verifier: z
    .strictObject({
      run: Command.describe('Reads the plans as JSON, and prints `{"findings": [{"severity", "title"}]}`.'),
      blockAt: Severity.optional().describe(`The least severity that stops the release. Default \`${blockAt}\`.`),
    })
    .optional(),
});
export type ReleaseConfig = z.infer<typeof Fields>;

/** `release` in `waggle.yaml`. */
export const ReleaseConfig = Fields.superRefine((config, context) => {
  const complain = (path: (string | number)[], message: string): void =>
    context.addIssue({ code: "custom", message, path });
  const { units, slos = [], url } = config;
  for (const [index, unit] of units.entries())
    for (const [key, message] of faultsOf(unit, config)) complain(["units", index, key], message);
  if (config.monitor && !config.slos) complain(["monitor"], 'monitoring needs "slos" to judge');
  if (!url && slos.some(needsAddress)) complain(["slos"], 'a probe of a path needs the release\'s "url"');
});

const deadline = (severity: keyof typeof DEFAULT_DEADLINES) =>
  Age.refine((age) => age.length < 8, "expected a shorter time").describe(
    `The time to close the gap of a ${severity} incident. Default \`${DEFAULT_DEADLINES[severity]}\`.`,
  );

/** `incidents` in `waggle.yaml`. */
export const IncidentConfig = z
  .strictObject({
    deadlines: z
      .strictObject({
        ...{ critical: deadline("critical"), high: deadline("high") },
        ...{ medium: deadline("medium"), low: deadline("low") },
      })
      .partial(),
    issues: z.boolean().describe("With `false`, a gap gets no tracker issue. Default `true`."),
  })
  .partial();
export type IncidentConfig = z.infer<typeof IncidentConfig>;

/** What would be passed over, or would test the old version in the place of the new. */
function faultsOf(unit: Unit, { units, slos, url }: ReleaseConfig): [keyof Unit, string][] {
  const { name, dependsOn = [], strategy = "direct", traffic, preview, smoke } = unit;
  const names = units.map((each) => each.name);
  const isUnknown = (other: string): boolean => !names.includes(other);
  const isDirect = strategy === "direct";
  const faults: [unknown, keyof Unit, string][] = [
    [units[names.indexOf(name)] !== unit, "name", "two units have this name"],
    [dependsOn.some(isUnknown), "dependsOn", `there is no unit "${dependsOn.find(isUnknown)}"`],
    [!inOrder(units).some((each) => each.name === name), "dependsOn", "this leads into a cycle"],
    [isDirect && traffic, "traffic", 'only the strategies "canary" and "blue-green" move traffic'],
    [!isDirect && !traffic, "strategy", `${strategy} needs a "traffic" command`],
    [strategy === "canary" && !slos, "strategy", 'canary needs the release\'s "slos" to judge'],
    [strategy === "blue-green" && !smoke, "strategy", 'blue-green needs "smoke" probes'],
    [!isDirect && smoke && !preview, "smoke", 'the new version has no traffic yet, so these need its "preview"'],
    [isDirect && !preview && !url && smoke?.some(needsAddress), "smoke", 'a probe of a path needs "url" or "preview"'],
  ];
  return faults.filter(([isFaulty]) => isFaulty).map(([, key, message]) => [key, message]);
}

function needsAddress({ request, effect, steps }: Probe): boolean {
  const first = steps && (steps[0]?.open ?? "/");
  return [request?.url, effect?.request.url, first].some((address) => address && !/^(https?:\/\/|\$\{)/.test(address));
}
