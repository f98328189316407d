import type { Logger } from "pino";
import { bundlesOf } from "../infra/bus/blobs.ts";
import type { Bus } from "../infra/bus/bus.ts";
import { SetupStore } from "../infra/bus/setup-store.ts";
import { readHomeConfig } from "../infra/config/config-files.ts";
import type { Roles } from "../infra/config/roles.ts";
import { RunRepository } from "../infra/git/run-repository.ts";
import type { Sandbox } from "../infra/sandbox/sandbox.ts";
import { maskSecrets } from "../infra/secrets/secrets.ts";
import type { Holds } from "../infra/system/holds.ts";
import type { Home } from "../infra/system/home.ts";
import type { Slots } from "../infra/system/slots.ts";
import type { Turns } from "../infra/system/turns.ts";
import type { Telemetry } from "../infra/telemetry/telemetry.ts";
import type { Attempt } from "../infra/temporal/activity.ts";
import { Trackers } from "../infra/trackers/trackers.ts";
import type { Setup } from "../infra/workspace/setup.ts";
import type { Site } from "../infra/workspace/site.ts";
import type { EventBody } from "../schemas/event.ts";
import { RunFailure } from "../schemas/failure.ts";
import type { HomeConfig } from "../schemas/home-config.ts";
import { Charter, type RoleDefinition } from "../schemas/role.ts";
import type { ResultKind, ResultOf } from "../schemas/role-results.ts";
import type { RunContext } from "../schemas/run-state.ts";
import { oneLine } from "../schemas/text.ts";
import type { Usage } from "../schemas/usage.ts";
import type { Tenures } from "./agent/tenure.ts";

const ACTION_CHARS = 160;

/** What all the activities of one worker share. */
export interface WorkerParts {
  id: string;
  home: Home;
  bus: Bus;
  log: Logger;
  turns: Turns;
  setups: Slots;
  tenures: Tenures;
  telemetry: Telemetry;
  /** The built-in ones. */
  roles: Roles;
  /** The worker is stopping, and would like its agents to go on elsewhere. */
  handOver: AbortSignal;
  sandbox(config: HomeConfig): Promise<Sandbox>;
}

/** One try at one activity of one run. */
export class Step {
  readonly bus: Bus;
  #config: HomeConfig | undefined;
  #repository: Promise<RunRepository> | undefined;
  #charter: Promise<Charter> | undefined;

  constructor(
    readonly worker: WorkerParts,
    readonly run: RunContext,
    readonly attempt: Attempt,
    private readonly holds: Holds,
  ) {
    this.bus = worker.bus;
  }

  /** Read for each step, so that a change to `config.yaml` needs no restart. */
  get config(): HomeConfig {
    this.#config ??= readHomeConfig(this.worker.home);
    return this.#config;
  }

  get trackers(): Trackers {
    return new Trackers({ env: this.worker.home.env, config: this.config }, this.bus.marks);
  }

  get setup(): Setup {
    return this.setupFor(this.run.environment?.setup ?? null);
  }

  setupFor(command: string | null): Setup {
    return { command, env: this.run.settings.setupEnv, onStart: () => this.announce("setup", command ?? "") };
  }

  repository(): Promise<RunRepository> {
    const { home, turns } = this.worker;
    this.#repository ??= RunRepository.open(
      { home, turns, holds: this.holds },
      this.run,
      bundlesOf(this.bus.blobs, this.run),
    );
    return this.#repository;
  }

  /** The same step, with another commit as the head. */
  at(head: string): Step {
    return new Step(this.worker, { ...this.run, head }, this.attempt, this.holds);
  }

  /** The same step, which only this signal stops. */
  until(signal: AbortSignal): Step {
    return new Step(this.worker, this.run, { ...this.attempt, signal }, this.holds);
  }

  charter(): Promise<Charter> {
    const { charter } = this.run.settings;
    this.#charter ??= (async () =>
      charter ? Charter.parse(await this.bus.blobs.getJson(charter)) : { project: "", roles: {} })();
    return this.#charter;
  }

  async roles(): Promise<Roles> {
    return { ...this.worker.roles, ...(await this.charter()).roles };
  }

  async role(name: string): Promise<RoleDefinition> {
    const role = (await this.roles())[name];
    if (!role) throw new RunFailure("internal", `This worker has no role "${name}". Upgrade it.`);
    return role;
  }

  /** A result that an agent has handed in. */
  async result<Kind extends ResultKind>(ref: string, _kind: Kind): Promise<ResultOf<Kind>> {
    return (await this.bus.blobs.getJson(ref)) as ResultOf<Kind>;
  }

  async site(): Promise<Site> {
    const { worker, holds, config, run } = this;
    const { home, turns, setups } = worker;
    const [repository, sandbox] = await Promise.all([this.repository(), worker.sandbox(config)]);
    const report: Site["report"] = (event, key) =>
      event.type === "notice" ? this.notice(event.text) : this.emit(event, key && `${run.attempt}/${worker.id}/${key}`);
    const fleet = { store: new SetupStore(this.bus, run.repository.id), worker: worker.id, report };
    return { home, turns, holds, setups, repository, sandbox, config, run, ...fleet, signal: this.attempt.signal };
  }

  /** An event with a `key` is stored once, however often the step is tried. */
  async emit(event: EventBody, key?: string): Promise<void> {
    const agent = event.type === "action" ? event.agent : null;
    this.worker.log.info(
      { run: this.run.id, agent, event: event.type },
      "text" in event ? event.text : JSON.stringify(event),
    );
    await this.bus.events.emit(this.run.id, event, key);
  }

  /** Says what an agent has begun. Secrets are masked before the text is cut, as half of one would not be found. */
  async announce(agent: string, action: string, usage?: Usage): Promise<void> {
    await this.emit({ type: "action", agent, text: oneLine(await maskSecrets(action), ACTION_CHARS), usage });
  }

  notice(text: string): Promise<void> {
    return this.emit({ type: "notice", text }, `${this.run.attempt}/${oneLine(text, 100).replace(/[^ -~]/g, "?")}`);
  }
}
