/** Where a connection goes. `host` is as a URL has it: in lower case, and with brackets if it is an IPv6 address. */
export interface Endpoint {
  host: string;
  port: number;
}

const USUAL_PORTS = [80, 443];
const RULE = /^(\*\.)?([\w-]+(?:\.[\w-]+)*\.?|\[[\da-f:.]+\])(?::(\d{1,5}))?$/i;
const LONGEST_RULE = 262;

interface Rule {
  host: string;
  ports: number[];
  isWildcard: boolean;
}

/** Rules are `host`, `host:port` and `*.domain`. One with no port is for the ports 80 and 443. */
export class AllowList {
  readonly #rules: Rule[];

  constructor(rules: string[]) {
    this.#rules = rules.flatMap((rule) => parseRule(rule) ?? []);
  }

  /** How an endpoint is on the list, if it is. */
  admits({ host, port }: Endpoint): "by name" | "by wildcard" | undefined {
    const rules = this.#rules.filter(({ ports }) => ports.includes(port));
    const isSame = (other: string): boolean => other === host || [host, other].every(isLocalhost);
    if (rules.some((rule) => !rule.isWildcard && isSame(rule.host))) return "by name";
    return rules.some((rule) => rule.isWildcard && host.endsWith(`.${rule.host}`)) ? "by wildcard" : undefined;
  }

  get loopback(): Endpoint[] {
    return this.#rules
      .filter(({ host, isWildcard }) => !isWildcard && isLoopback(host))
      .flatMap(({ host, ports }) => ports.map((port) => ({ host, port })));
  }
}

export function isRule(text: string): boolean {
  return parseRule(text) !== undefined;
}

/** The shortest rule that admits an endpoint. */
export function ruleFor({ host, port }: Endpoint): string {
  return USUAL_PORTS.includes(port) ? host : `${host}:${port}`;
}

/** Of an HTTP or HTTPS address. */
export function endpointOf(address: string): Endpoint | undefined {
  if (!/^https?:\/\//i.test(address) || !URL.canParse(address)) return undefined;
  const { protocol, hostname, port } = new URL(address);
  const host = hostname.replace(/\.$/, "");
  if (host.startsWith("*") || host.length > LONGEST_RULE || !RULE.test(host)) return undefined;
  return { host, port: Number(port || (protocol === "https:" ? 443 : 80)) };
}

/** A host as sockets take it. */
export function unbracketed(host: string): string {
  return host.replace(/^\[|\]$/g, "");
}

export function isLoopback(host: string): boolean {
  return isLocalhost(host) || /^127(\.\d+){3}$/.test(host);
}

function isLocalhost(host: string): boolean {
  return ["localhost", "127.0.0.1", "[::1]"].includes(host);
}

function parseRule(text: string): Rule | undefined {
  const [, wildcard, name, port] = (text.length <= LONGEST_RULE && RULE.exec(text)) || [];
  const host = name && endpointOf(`http://${name}:${port ?? 80}`)?.host;
  if (!host || Number(port) === 0 || (wildcard && /^(\[|[\d.]+$)/.test(host))) return undefined;
  return { host, ports: port ? [Number(port)] : USUAL_PORTS, isWildcard: Boolean(wildcard) };
}
