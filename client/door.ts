import { AsyncLocalStorage } from "node:async_hooks";
import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import type * as z from "zod";
import type { CrewOptions } from "../infra/stack/crew.ts";
import { ensureStack } from "../infra/stack/stack.ts";
import type { Home } from "../infra/system/home.ts";
import { Forbidden, Refusal } from "../schemas/failure.ts";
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
  readonly #changing = new Set<Promise<unknown>>();
  #isClosed = false;
  #client: Promise<Client | undefined> = Promise.resolve(undefined);

  constructor(readonly options: DoorOptions) {}

  offers({ changes }: Operation): boolean {
    return !(changes && this.options.isReadOnly);
  }

  assertOffers(operation: Operation): void {
    if (!this.offers(operation)) throw new Forbidden("This access is read-only.");
  }

  perform<Input extends z.ZodObject, Output extends z.ZodType>(
    operation: Operation<Input, Output>,
    given: unknown,
    signal = new AbortController().signal,
  ): Promise<Performed<Output>> {
    const performing = this.#perform(operation, given, signal);
    if (operation.changes) this.#changing.add(performing);
    return performing.finally(() => this.#changing.delete(performing));
  }

  async #perform<Input extends z.ZodObject, Output extends z.ZodType>(
    operation: Operation<Input, Output>,
    given: unknown,
    signal: AbortSignal,
  ): Promise<Performed<Output>> {
    this.assertOffers(operation);
    const input = parsed(operation.input, given);
    const { home, cwd, leavesStopped, isReadOnly } = this.options;
    const onlyRevive = leavesStopped && !operation.changes;
    if (isReadOnly && typeof input.repository === "string") await this.#assertKnown(input.repository, onlyRevive);
    const call: Call = {
      ...{ home, signal, say: this.#say },
      folder: (repository) => (repository === undefined ? cwd : existing(resolve(cwd, repository))),
      client: (options) => this.client({ onlyRevive, ...options }),
    };
    const notices: string[] = [];
    const result = await this.#notices.run(notices, () => operation.perform(call, input));
    return { result, notices: [...new Set(notices)] };
  }

  /** Brings back whatever part of the local stack is down, as each command does. */
  async client(options: CrewOptions = {}): Promise<Client> {
    const { home } = this.options;
    this.#assertOpen();
    const stack = await ensureStack(home, { ...options, say: this.#say });
    const next = this.#client.then(async (known) => {
      this.#assertOpen();
      const isSame =
        known?.stack.nats.url === stack.nats.url && known.stack.temporal.address === stack.temporal.address;
      if (isSame && !known.isClosed) return Object.assign(known, { stack });
      await known?.close();
      return Client.connect(home, this.#say, options);
    });
    this.#client = next.catch(() => undefined);
    return next;
  }

  /** A change that is under way is finished first. Reads and waits are cut off. */
  async close(): Promise<void> {
    await Promise.allSettled(this.#changing);
    this.#isClosed = true;
    await (await this.#client)?.close();
  }

  #assertOpen(): void {
    if (this.#isClosed) throw new Refusal("This connection to Waggle has been closed.");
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
