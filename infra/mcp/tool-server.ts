import {
  type CallToolResult,
  Client,
  SdkError,
  SdkErrorCode,
  StreamableHTTPClientTransport,
  type Tool,
  type Transport,
} from "@modelcontextprotocol/client";
import { formatMs, toMs } from "../../schemas/duration.ts";
import { messageOf } from "../../schemas/failure.ts";
import { isAmong, specOf, toolNameOf } from "../../schemas/mcp-rules.ts";
import { DEFAULT_MCP_TIMEOUT, type McpServerConfig } from "../../schemas/outside-config.ts";
import type { ToolAnswer } from "../../schemas/outside-session.ts";
import type { ToolSpec } from "../../schemas/reply.ts";
import { oneLine } from "../../schemas/text.ts";
import { fetchWith } from "../http/fetch.ts";
import { knownSecrets } from "../secrets/known.ts";
import { mapTexts } from "../secrets/secrets.ts";
import { digest } from "../system/files.ts";
import { type Home, version } from "../system/home.ts";
import { bounded, MOST_BYTES } from "./bounded.ts";
import { ServerProgram } from "./program.ts";

const DETAIL_CHARS = 500;
const TOO_LARGE = `it sent more than ${MOST_BYTES / 2 ** 20} MiB at once`;

interface Connection {
  client: Client;
  /** By the names that models know them by. */
  tools: Map<string, Tool>;
}

/** One agent's use of an MCP server. It connects when it is first needed, and again after it has lost the server. */
export class ToolServer {
  readonly #timeoutMs: number;
  #connection: Connection | undefined;
  #transport: Transport | undefined;
  /** Ends a call whose answer is cut off. The library would wait for the rest. */
  #flood = new AbortController();

  constructor(
    private readonly name: string,
    private readonly settings: McpServerConfig,
    private readonly place: { home: Home; repository?: string; signal?: AbortSignal },
  ) {
    this.#timeoutMs = toMs(settings.timeout ?? DEFAULT_MCP_TIMEOUT);
  }

  /** Rejects with an error that is safe to show, as `call` does. */
  list(): Promise<ToolSpec[]> {
    return this.#using(({ tools }) => {
      const specs = [...tools].map(([name, tool]) => specOf(name, tool.description, tool.inputSchema));
      return mapTexts(specs, (text) => knownSecrets.mask(text));
    });
  }

  call(name: string, args: Record<string, unknown>): Promise<ToolAnswer> {
    return this.#using(async ({ client, tools }) => {
      const tool = tools.get(name);
      if (!tool) return { text: `The MCP server ${this.name} no longer has this tool.`, isError: true };
      const result = await client.callTool({ name: tool.name, arguments: args }, this.#options());
      return { text: textOf(result), isError: Boolean(result.isError) };
    });
  }

  async close(): Promise<void> {
    const transport = this.#transport;
    this.#connection = this.#transport = undefined;
    if (transport instanceof StreamableHTTPClientTransport) await endSession(transport);
    await transport?.close();
  }

  async #using<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    try {
      if (!this.#connection?.client.transport || this.#flood.signal.aborted) await this.close();
      this.#connection ??= await this.#connect();
      return await work(this.#connection);
    } catch (thrown) {
      this.place.signal?.throwIfAborted();
      const error = this.#flood.signal.reason ?? thrown;
      const transport = this.#transport;
      const isLate = error instanceof SdkError && error.code === SdkErrorCode.RequestTimeout;
      // A server that is slow, or has refused one call, keeps what it has open. One at an address may have restarted.
      const isKept = this.#connection?.client.transport && (isLate || transport instanceof ServerProgram);
      if (!isKept) await this.close();
      const complaint = !isKept && transport instanceof ServerProgram ? transport.complaint : "";
      const cause = isLate ? `it did not answer within ${formatMs(this.#timeoutMs)}` : causeOf(error);
      const said = knownSecrets.mask(complaint).slice(-DETAIL_CHARS).trim();
      const detail = oneLine(
        `${knownSecrets.mask(cause).slice(0, DETAIL_CHARS)}${said && ` (${said})`}`,
        DETAIL_CHARS * 3,
      );
      throw new Error(`The MCP server ${this.name} failed: ${detail}`);
    }
  }

  async #connect(): Promise<Connection> {
    const client = new Client({ name: "waggle", version: version() });
    [this.#flood, this.#transport] = [new AbortController(), this.#openTransport()];
    await client.connect(this.#transport, this.#options());
    const { tools } = await client.listTools(undefined, this.#options());
    const granted = tools.filter(({ name }) => isAmong(this.settings.tools ?? ["*"], name));
    return {
      client,
      tools: new Map(granted.map((tool) => [toolNameOf(this.name, tool.name, digest(tool.name)), tool])),
    };
  }

  #openTransport(): Transport {
    const { url, credentials = [], keyVariable, keyHeader } = this.settings;
    const { home, repository } = this.place;
    const unset = [...credentials, ...(keyVariable ? [keyVariable] : [])].find((name) => !home.env[name]?.trim());
    if (unset) throw new Error(`${unset} is not set`);
    if (!url) return new ServerProgram(this.settings, home, repository);
    const key = keyVariable && home.env[keyVariable]?.trim();
    const headers = key ? { [keyHeader ?? "authorization"]: keyHeader ? key : `Bearer ${key}` } : {};
    const fetch = bounded(fetchWith(home.env), () => this.#flood.abort(new Error(TOO_LARGE)));
    return new StreamableHTTPClientTransport(new URL(url), { fetch, requestInit: { headers } });
  }

  #options(): { timeout: number; signal?: AbortSignal } {
    const signals = [this.place.signal ?? [], this.#flood.signal].flat();
    return { timeout: this.#timeoutMs, signal: AbortSignal.any(signals) };
  }
}

/** A courtesy, which must not hold the agent up. */
async function endSession(transport: StreamableHTTPClientTransport): Promise<void> {
  const impatience = setTimeout(() => void transport.close(), 1000);
  await transport.terminateSession().catch(() => {});
  clearTimeout(impatience);
}

function causeOf(error: unknown): string {
  return messageOf(error instanceof TypeError && error.cause ? error.cause : error);
}

function textOf({ content = [], structuredContent }: CallToolResult): string {
  const parts = content.map((part) => {
    if (part.type === "text") return part.text;
    if (part.type === "resource_link") return `${part.name}: ${part.uri}`;
    if (part.type === "resource" && "text" in part.resource) return part.resource.text;
    return `[Left out, as it is not text: ${part.type}]`;
  });
  return parts.join("\n") || (structuredContent === undefined ? "" : JSON.stringify(structuredContent));
}
