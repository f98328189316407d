import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { AllowList } from "../../schemas/allow-list.ts";
import { type CommandOptions, type CommandResult, outputOf, quote } from "../../schemas/command.ts";
import type { Contact, Network } from "../../schemas/network.ts";
import { type Gateway, openGateway } from "../sandbox/gateway.ts";
import { IMAGE_REGISTRIES, ownRegistries, PACKAGE_REGISTRIES } from "../sandbox/registry-hosts.ts";
import { Shell } from "../sandbox/shell.ts";
import { weaknessOf } from "../sandbox/walls.ts";
import { KnownSecrets } from "../secrets/known.ts";
import { scratchName } from "../system/files.ts";
import { type Access, confine, type Ground, type Interior } from "./interior.ts";
import { ownProgram } from "./programs.ts";

const BRIDGE_START = { timeoutMs: 60_000, keepBytes: 2000 };
/** For each outcome, so that a flood of refusals hides nothing that was let through. */
const MOST_CONTACTS = 200;

/** One sandbox on a workspace's files, with its way out if it has an allow-list. */
export class Cell {
  /** What the sandbox really has. That is `host` where it cannot enforce what was asked for. */
  readonly network: Network;
  /** The rules of its allow-list. */
  readonly allowed: string[];
  readonly contacts: Contact[] = [];
  #shell: Shell | undefined;
  #gateway: Gateway | undefined;

  private constructor(
    private readonly ground: Ground,
    private readonly access: Access,
  ) {
    const { sandbox, config, home } = ground;
    this.network = sandbox.enforces.includes(access.network) ? access.network : "host";
    const named = [
      ...(config.network?.allow ?? []),
      ...(access.allow ?? []),
      ...(access.nests ? IMAGE_REGISTRIES : []),
    ];
    this.allowed =
      this.network === "allowlist"
        ? (access.only ?? [...PACKAGE_REGISTRIES, ...ownRegistries(home.env), ...named])
        : [];
  }

  static async start(ground: Ground, interior: Interior, folder: string, access: Access): Promise<Cell> {
    const cell = new Cell(ground, access);
    try {
      await cell.#start(interior, folder);
      return cell;
    } catch (error) {
      await cell.close();
      throw error;
    }
  }

  /** How it is weaker than was asked for. */
  get warnings(): string[] {
    const { profile, lacks } = this.ground.sandbox;
    const isOpen = this.access.network === "allowlist" && this.network === "host";
    return [
      ...(lacks.length ? [`The sandbox is weaker than "strict" on this host: ${weaknessOf(lacks)}.`] : []),
      ...(isOpen ? [`The allow-list is NOT enforced: the sandbox "${profile}" has the host's whole network.`] : []),
    ];
  }

  async run(command: string, options: CommandOptions, signal?: AbortSignal): Promise<CommandResult> {
    if (!this.#shell) throw new Error("The workspace is closed.");
    const result = await this.#shell.run(command, options, signal);
    // The bridge was killed with everything else.
    if (result.excess) await this.#startBridge().catch(() => {});
    return result;
  }

  async close(): Promise<void> {
    const [shell, gateway] = [this.#shell, this.#gateway];
    this.#shell = this.#gateway = undefined;
    await Promise.all([shell?.close(), gateway?.close()]);
  }

  async #start(interior: Interior, folder: string): Promise<void> {
    const { ground, access } = this;
    const scratch = join(folder, scratchName());
    mkdirSync(scratch);
    if (this.network === "allowlist") {
      const log = (contact: Contact): void => this.#note(contact);
      this.#gateway = await openGateway(join(scratch, "gateway"), new AllowList(this.allowed), ground.home.env, log);
    }
    const confinement = confine(ground, interior, scratch, access, this.#gateway);
    const { exchange, tmp } = interior;
    this.#shell = await Shell.start(ground.sandbox, confinement, { exchange, cwd: tmp.source, folder });
    await this.#startBridge();
  }

  async #startBridge(): Promise<void> {
    if (!this.#gateway || !this.#shell) return;
    const bridge = `${ownProgram(this.ground.sandbox, "bridge")} ${quote(JSON.stringify(this.#gateway.order))}`;
    const command = `unset NODE_EXTRA_CA_CERTS NODE_USE_ENV_PROXY; (${bridge} 2>&1 &) | head -n 1`;
    const said = outputOf(await this.#shell.run(command, BRIDGE_START)).trim();
    if (said !== "ready") throw new Error(`The sandbox's bridge to the allow-list did not start: ${said}`);
  }

  /** A command can put a secret into the name that it asks for. */
  #note(contact: Contact): void {
    const secrets = new KnownSecrets().add((this.access.env?.secrets ?? []).map((secret) => secret.toLowerCase()));
    const host = secrets.mask(contact.host);
    const alike = this.contacts.filter(({ outcome }) => outcome === contact.outcome);
    const isKnown = alike.some((other) => other.host === host && other.port === contact.port);
    if (!isKnown && alike.length < MOST_CONTACTS) this.contacts.push({ ...contact, host });
  }
}
