import { AllowList, type Endpoint, endpointOf, ruleFor } from "./allow-list.ts";
import type { Contact } from "./network.ts";
import { listSome } from "./text.ts";

const MOST_NAMED = 10;
/** GitHub sends archives and releases from other hosts, which would be refused next. */
const COMPANIONS: Record<string, string[]> = { "github.com": ["codeload.github.com", "*.githubusercontent.com"] };
const REFUSED_LOOPBACK = /\b(localhost|127\.0\.0\.1)(?::| port |', port=)(\d{2,5})\b/g;

export function contactsLine(contacts: Contact[]): string {
  const named = (outcome: Contact["outcome"], verb: string): string[] => {
    const some = contacts.filter((contact) => contact.outcome === outcome);
    return some.length ? [`${verb} ${listed(some.map(ruleFor))}`] : [];
  };
  const parts = [
    ...named("refused", "refused"),
    ...named("unreachable", "could not reach"),
    ...named("reached", "let through"),
  ];
  return `The proxy ${parts.join("; ")}.`;
}

/** What may mend a command that has failed under the allow-list, with no full stop, or "". `allowed` is the list's rules. */
export function networkAdvice(contacts: Contact[], output: string, allowed: string[]): string {
  const refused = [...contacts.filter(({ outcome }) => outcome === "refused"), ...unlistedLoopback(output, allowed)];
  const rules = [...new Set(refused.map(ruleFor))].slice(0, MOST_NAMED);
  const wanted = rules.flatMap((rule) => [rule, ...(Object.hasOwn(COMPANIONS, rule) ? (COMPANIONS[rule] ?? []) : [])]);
  const line = `network: { allow: [${wanted.map((rule) => JSON.stringify(rule)).join(", ")}] }`;
  if (rules.length) return `The allow-list stopped ${listed(rules)}. To allow that, add \`${line}\` to config.yaml`;
  const lost = contacts.filter(({ outcome }) => outcome === "unreachable");
  if (lost.length === 0) return "";
  const hosts = listed(lost.map((contact) => `${ruleFor(contact)} (${contact.why})`));
  return `The worker could not reach ${hosts}. If it needs a proxy, set HTTPS_PROXY for it`;
}

/** These never come to the proxy: in the sandbox, nothing listens on their ports. */
function unlistedLoopback(output: string, allowed: string[]): Endpoint[] {
  if (!/refused|failed to connect|couldn't connect/i.test(output)) return [];
  const list = new AllowList(allowed);
  const named = [...output.matchAll(REFUSED_LOOPBACK)].flatMap(
    ([, host, port]) => endpointOf(`http://${host}:${port}`) ?? [],
  );
  return named.filter((endpoint) => !list.admits(endpoint));
}

function listed(names: string[]): string {
  return listSome([...new Set(names)], MOST_NAMED);
}
