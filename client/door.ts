import { AsyncLocalStorage } from "node:async_hooks";
import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import type * as z from "zod";
import { learnKeys } from "../infra/config/config-files.ts";
import type { CrewOptions } from "../infra/stack/crew.ts";
import { ensureStack, type Stack } from "../infra/stack/stack.ts";
import type { Home } from "../infra/system/home.ts";
import { Turns } from "../infra/system/turns.ts";
import { Forbidden, Refusal, Unreachable } from "../schemas/failure.ts";
import { oneLine } from "../schemas/text.ts";
import { Client } from "./client.ts";
import { type Call, type Operation, parsed } from "./operations/operation.ts";

export interface DoorOptions {
  home: Home;
  /** The folder that stands for a repository which a call does not name. */
  cwd: string;
  /** Hears what no caller is there for. */
  say(text: string): void;
  /** Only a call that changes something starts a stack that has been stopped. */
  leavesStopped?: boolean;
  /** It changes nothing, and looks into no folder but `cwd` and the repositories of runs. */
  isReadOnly?: boolean;
}

export interface Performed<Output extends z.ZodType> {
  result: z.output<Output>;
  /** What the command would have said beside it. */
  notices: string[];
}

/** What a front door that stays open keeps: one client, which outlives the stack's restarts. */
export class Door {
  readonly #notices = new AsyncLocalStorage<string[]>();
  readonly #turns = new Turns();
  /** The calls under way. A change has the promise of its end. */
  readonly #calls = new Map<AbortController, Promise<unknown> | undefined>();
  #closing: Unreachable | undefined;
  #isClosed = false;
  #client: Promise<Client | undefined> = Promise.resolve(undefined);

  constructor(readonly options: DoorOptions) {}

  offers({ changes }: Operation): boolean {
    return !(changes && this.options.isReadOnly);
  }

  assertOffers(operation: Operation): void {
    if (!this.offers(operation)) throw new Forbidden("This access is read-only.");
  }

  async perform<Input extends z.ZodObject, Output extends z.ZodType>(
    operation: Operation<Input, Output>,
    given: unknown,
    gone = new AbortController().signal,
  ): Promise<Performed<Output>> {
    if (this.#closing) throw this.#closing;
    const call = new AbortController();
    const performing = this.#perform(operation, given, AbortSignal.any([gone, call.signal]));
    this.#calls.set(call, operation.changes && performing);
    return performing.finally(() => {
      this.#calls.delete(call);
      // What a wait that was cut off returns would look like its result.
      if (!operation.changes) call.signal.throwIfAborted();
    });
  }

  async #perform<Input extends z.ZodObject, Output extends z.ZodType>(
    operation: Operation<Input, Output>,
    given: unknown,
    signal: AbortSignal,
  ): Promise<Performed<Output>> {
    this.assertOffers(operation);
    const input = parsed(operation.input, given);
    const { home, cwd, leavesStopped, isReadOnly = false } = this.options;
    const onlyRevive = leavesStopped && !operation.changes;
    if (isReadOnly && typeof input.repository === "string") await this.#assertKnown(input.repository, onlyRevive);
    let used: Client | undefined;
    const call: Call = {
      ...{ home, signal, isReadOnly, turns: this.#turns, say: this.#say },
      folder: (repository) => (repository === undefined ? cwd : existing(resolve(cwd, repository))),
      client: async (options) => (used = await this.client({ onlyRevive, ...options })),
    };
    const notices: string[] = [];
    const result = await this.#notices
      .run(notices, () => operation.perform(call, input))
      .catch((error) => {
        throw used?.explained(error) ?? error;
      });
    return { result, notices: [...new Set(notices)] };
  }

  /** Brings back whatever part of the local stack is down, as each command does. */
  async client(options: CrewOptions = {}): Promise<Client> {
    const { home } = this.options;
    this.#assertOpen();
    learnKeys(home);
    const stack = await this.#stack(options);
    const next = this.#client.then(async (known) => {
      this.#assertOpen();
      const isSame =
        known?.stack.nats.url === stack.nats.url && known.stack.temporal.address === stack.temporal.address;
      if (isSame && !known.isClosed) return Object.assign(known, { stack });
      await known?.close();
      return Client.connect(home, this.#say, { onlyRevive: true });
    });
    this.#client = next.catch(() => undefined);
    return next;
  }

  /** A change that is under way is finished first. Reads and waits are cut off. */
  async close(): Promise<void> {
    this.#closing ??= new Unreachable("This connection to Waggle has been closed.");
    for (const call of this.#calls.keys()) call.abort(this.#closing);
    await Promise.allSettled(this.#calls.values());
    this.#isClosed = true;
    await (await this.#client)?.close();
  }

  /** Whoever may change nothing never has a worker replaced for its keys. */
  #stack(options: CrewOptions): Promise<Stack> {
    const { home, isReadOnly } = this.options;
    const ensure = (more?: CrewOptions): Promise<Stack> => ensureStack(home, { ...options, ...more, say: this.#say });
    if (!isReadOnly) return ensure();
    return ensure({ onlyRevive: true }).catch((error) =>
      error instanceof Unreachable ? ensure() : Promise.reject(error),
    );
  }

  #assertOpen(): void {
    if (this.#isClosed) throw this.#closing;
  }

  async #assertKnown(repository: string, onlyRevive: boolean | undefined): Promise<void> {
    const { cwd } = this.options;
    const path = resolve(cwd, repository);
    if (
      path === cwd ||
      (await (await this.client({ onlyRevive })).index.heads()).some((head) =>
        [path, repository].includes(head.repository.path),
      )
    )
      return;
    throw new Forbidden("This access is read-only, and reaches only the repositories that runs name.");
  }

  readonly #say = (text: string): void => {
    const notices = this.#notices.getStore();
    if (notices) notices.push(text);
    else this.options.say(text);
  };
}

function existing(folder: string): string {
  if (existsSync(folder) && statSync(folder).isDirectory()) return folder;
  throw new Refusal(`There is no folder ${oneLine(folder, 300)} on the machine that Waggle runs on.`);
}
