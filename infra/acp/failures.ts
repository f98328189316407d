import { ruleFor } from "../../schemas/allow-list.ts";
import { type CommandResult, outputOf } from "../../schemas/command.ts";
import { formatMs } from "../../schemas/duration.ts";
import type { Contact } from "../../schemas/network.ts";
import { OutsideFailure } from "../../schemas/outside-session.ts";
import { listSome, oneLine } from "../../schemas/text.ts";
import { masked } from "../sandbox/masking.ts";
import { knownSecrets } from "../secrets/known.ts";

const AUTH_REQUIRED = -32000;
const DETAIL_CHARS = 500;
const CHECK_IT = "Check its entry under outsideAgents in config.yaml.";

export function exitFailure(result: CommandResult, secrets: string[], timeoutMs: number): OutsideFailure {
  if (result.timedOut)
    return new OutsideFailure(
      `did not finish within ${formatMs(timeoutMs)}`,
      "Raise its timeout in config.yaml.",
      true,
    );
  if (result.excess)
    return new OutsideFailure(`was killed, because it ${result.excess.text}`, "See sandboxLimits in config.yaml.");
  const said = detail(knownSecrets.mask(outputOf(masked(result, secrets))).slice(-DETAIL_CHARS));
  return new OutsideFailure(`exited with code ${result.exitCode ?? "unknown"}${said}`, CHECK_IT);
}

/** For an error that the agent has answered with. `methods` are its ways to log in. */
export function answerFailure(
  { code, message, data }: { code?: number; message: string; data?: unknown },
  methods: string[],
): OutsideFailure {
  const said = detail([message, data && JSON.stringify(data)].filter(Boolean).join(" "));
  if (code !== AUTH_REQUIRED) return new OutsideFailure(`answered with an error${said}`, CHECK_IT);
  const ways = methods.length ? ` If it has to be told how, set authMethod to one of: ${listSome(methods, 10)}.` : "";
  const fix = `Name its key or its login file under its credentials in config.yaml.${ways}`;
  return new OutsideFailure(`is not logged in${said}`, fix, true);
}

export function startFailure({ message, fix, isLasting }: OutsideFailure, advice: string): OutsideFailure {
  return new OutsideFailure(isLasting ? message : `cannot be started: it ${message}`, `${advice} ${fix}`.trim(), true);
}

export function silentStart(ms: number): OutsideFailure {
  const fix = "Check that its command in config.yaml starts it as an ACP agent.";
  return new OutsideFailure(`did not answer within ${formatMs(ms)}`, fix);
}

export function hostsAdvice(contacts: Contact[]): string {
  const refused = [...new Set(contacts.filter(({ outcome }) => outcome === "refused").map(ruleFor))];
  return refused.length ? `It was kept from ${listSome(refused, 10)}: add what it needs to its hosts.` : "";
}

function detail(text: string): string {
  const line = oneLine(knownSecrets.mask(text), DETAIL_CHARS);
  return line && ` (${line})`;
}
