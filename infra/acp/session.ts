import type { Socket } from "node:net";
import { Readable, Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import {
  type ClientContext,
  client,
  type InitializeRequest,
  type InitializeResponse,
  type NewSessionRequest,
  type NewSessionResponse,
  ndJsonStream,
  PROTOCOL_VERSION,
  type PromptRequest,
  type PromptResponse,
  RequestError,
  type RequestPermissionRequest,
  type RequestPermissionResponse,
} from "@agentclientprotocol/sdk";
import { toMs } from "../../schemas/duration.ts";
import {
  DEFAULT_OUTSIDE_SILENCE,
  DEFAULT_OUTSIDE_TIMEOUT,
  type OutsideAgentConfig,
} from "../../schemas/outside-config.ts";
import { type Attendant, OutsideFailure, type Picture, type Session } from "../../schemas/outside-session.ts";
import { serveTools } from "../mcp/serve-tools.ts";
import { knownSecrets } from "../secrets/known.ts";
import { mapTexts } from "../secrets/secrets.ts";
import { version } from "../system/home.ts";
import { answerFailure, exitFailure, hostsAdvice, silentStart, startFailure } from "./failures.ts";
import { type Launched, type Lodging, launch } from "./launch.ts";
import type { Outfit } from "./outfit.ts";
import { blocksOf, reportOf, updateOf } from "./updates.ts";

const LONGEST_START_MS = 120_000;
/** A program that ends closes its line first, and how it ended says more. */
const EXIT_NEWS_MS = 2000;

/** Starts an outside agent in its sandbox and opens a conversation, which costs nothing. Rejects with an `OutsideFailure`. */
export async function startSession(
  lodging: Lodging,
  outfit: Outfit,
  settings: OutsideAgentConfig,
  attendant: Attendant,
): Promise<Session> {
  const timeoutMs = toMs(settings.timeout ?? DEFAULT_OUTSIDE_TIMEOUT);
  const startMs = Math.min(toMs(settings.silence ?? DEFAULT_OUTSIDE_SILENCE), LONGEST_START_MS);
  const use: Attendant["use"] = async (name, args) => attendant.use(name, await withoutSecrets(args));
  const program = await launch(lodging, outfit, timeoutMs, (socket) => serveTools(socket, attendant.tools, use));
  const exit = program.ended.then((result) => exitFailure(result, outfit.access.env?.secrets ?? [], timeoutMs));
  const session = new AcpSession(program, exit);
  try {
    const silence = sleep(startMs, undefined, { ref: false, signal: lodging.signal }).then(() =>
      Promise.reject(silentStart(startMs)),
    );
    await Promise.race([session.open(attendant, settings.authMethod), silence]);
    return session;
  } catch (error) {
    await session.close();
    lodging.signal?.throwIfAborted();
    throw error instanceof OutsideFailure ? startFailure(error, session.advice()) : error;
  }
}

class AcpSession implements Session {
  readonly root: string;
  readonly cwd: string;
  readonly close: () => Promise<void>;
  #agent: ClientContext | undefined;
  #sessionId = "";
  #authMethods: string[] = [];
  #takesPictures = false;

  constructor(
    private readonly program: Launched,
    private readonly exit: Promise<OutsideFailure>,
  ) {
    [this.root, this.cwd, this.close] = [program.quarters.root, program.quarters.cwd, program.close];
  }

  open(attendant: Attendant, methodId: string | undefined): Promise<void> {
    return this.#ask(async () => {
      const agent = connect(await this.program.line, attendant);
      const clientInfo = { name: "waggle", version: version() };
      const about = await agent.request<InitializeResponse, InitializeRequest>("initialize", {
        protocolVersion: PROTOCOL_VERSION,
        clientInfo,
      });
      if (about.protocolVersion !== PROTOCOL_VERSION) {
        const cause = `speaks version ${Number(about.protocolVersion)} of the protocol`;
        throw new OutsideFailure(cause, `Install a release that speaks version ${PROTOCOL_VERSION}.`);
      }
      this.#authMethods = about.authMethods?.map(({ id }) => id) ?? [];
      this.#takesPictures = Boolean(about.agentCapabilities?.promptCapabilities?.image);
      if (methodId) await agent.request("authenticate", { methodId });
      const [command = "", ...args] = this.program.toolsCommand;
      const mcpServers = [{ name: "waggle", command, args, env: [] }];
      this.#sessionId = (
        await agent.request<NewSessionResponse, NewSessionRequest>("session/new", { cwd: this.cwd, mcpServers })
      ).sessionId;
      this.#agent = agent;
    });
  }

  prompt(text: string, pictures: Picture[]): Promise<string> {
    const request = { sessionId: this.#sessionId, prompt: blocksOf(text, pictures, this.#takesPictures) };
    return this.#ask(
      async () =>
        (await this.#agent?.request<PromptResponse, PromptRequest>("session/prompt", request))?.stopReason ?? "",
    );
  }

  cancel(): void {
    this.#agent?.notify("session/cancel", { sessionId: this.#sessionId }).catch(() => {});
  }

  isEvicted(): boolean {
    return this.program.quarters.isGone();
  }

  advice(): string {
    return hostsAdvice(this.program.quarters.contacts());
  }

  async #ask<T>(request: () => Promise<T>): Promise<T> {
    const explained = request().catch(async (error) => {
      if (error instanceof OutsideFailure) throw error;
      if (!(error instanceof RequestError)) await sleep(EXIT_NEWS_MS, undefined, { ref: false });
      throw answerFailure(error, this.#authMethods);
    });
    return Promise.race([explained, this.exit.then((failure) => Promise.reject(failure))]);
  }
}

/** Waggle offers no files and no terminal of its own: the agent has the sandbox's. */
function connect(socket: Socket, attendant: Attendant): ClientContext {
  const { readable, writable } = ndJsonStream(Writable.toWeb(socket), Readable.toWeb(socket) as ReadableStream);
  // Before the library sees them, as it logs the messages that it cannot take.
  const masking = new TransformStream({
    transform: async (message, next) => next.enqueue(await withoutSecrets(message)),
  });
  return client({ name: "waggle" })
    .onNotification("session/update", ({ params }) => attendant.see(updateOf(params.update)))
    .onRequest("session/request_permission", ({ params }) => decide(params, attendant))
    .connect({ writable, readable: readable.pipeThrough(masking) }).agent;
}

/** Never "always", which an agent would write into the project's settings. */
function decide({ toolCall, options }: RequestPermissionRequest, attendant: Attendant): RequestPermissionResponse {
  const report = reportOf(toolCall);
  const isAllowed = attendant.permits(report);
  const option = options.find(({ kind }) => kind === (isAllowed ? "allow_once" : "reject_once"));
  const { optionId } = option ?? options.find(({ kind }) => kind.startsWith(isAllowed ? "allow" : "reject")) ?? {};
  return { outcome: optionId === undefined ? { outcome: "cancelled" } : { outcome: "selected", optionId } };
}

function withoutSecrets<T>(value: T): Promise<T> {
  return mapTexts(value, (text) => knownSecrets.mask(text));
}
