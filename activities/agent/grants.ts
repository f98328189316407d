import type { History } from "../../agents/history.ts";
import { granted } from "../../agents/tools/granted.ts";
import type { Tool } from "../../agents/tools/tool.ts";
import type { ToolServer } from "../../infra/mcp/tool-server.ts";
import { isMatchFor } from "../../infra/secrets/references.ts";
import { messageOf } from "../../schemas/failure.ts";
import { isAmong, serverOf } from "../../schemas/mcp-rules.ts";
import type { ToolSpec } from "../../schemas/reply.ts";
import type { Step } from "../step.ts";

/** Some providers take no more than 128 in all. */
const MOST_TOOLS = 100;

/** The MCP servers that one agent may use, for as long as one attempt lasts. */
export class Grants {
  readonly #servers = new Map<string, ToolServer>();

  constructor(
    private readonly step: Step,
    private readonly role: string,
  ) {}

  /** An agent keeps the tools that it began with, whatever has become of their servers. */
  async tools(history: History): Promise<Tool[]> {
    await this.#prepare();
    const specs = history.hasBegun
      ? history.conversation.tools.filter(({ name }) => serverOf(name))
      : await this.#list();
    return specs.map((spec) =>
      granted(spec, async (args) => {
        const server = this.#servers.get(serverOf(spec.name) ?? "");
        return server?.call(spec.name, args) ?? { text: "This tool is no longer granted.", isError: true };
      }),
    );
  }

  async close(): Promise<void> {
    await Promise.all([...this.#servers.values()].map((server) => server.close()));
  }

  async #prepare(): Promise<void> {
    const { config, worker, run, attempt } = this.step;
    const entries = Object.entries(config.mcpServers ?? {}).filter(
      ([, { roles, repositories }]) =>
        isAmong(roles, this.role) && (!repositories || isMatchFor(run.repository, repositories)),
    );
    if (entries.length === 0) return;
    const { ToolServer } = await import("../../infra/mcp/tool-server.ts");
    const place = { home: worker.home, repository: run.repository.path, signal: attempt.signal };
    for (const [name, settings] of entries) this.#servers.set(name, new ToolServer(name, settings, place));
  }

  async #list(): Promise<ToolSpec[]> {
    const { step, role } = this;
    const listOf = (server: ToolServer): Promise<ToolSpec[]> =>
      server.list().catch(async (error) => {
        step.attempt.signal.throwIfAborted();
        await step.notice(`The ${role} goes without some tools. ${messageOf(error)}`);
        return [];
      });
    const specs = (await Promise.all([...this.#servers.values()].map(listOf))).flat();
    if (specs.length > MOST_TOOLS)
      await step.notice(
        `The ${role} gets the first ${MOST_TOOLS} of ${specs.length} MCP tools. Choose with "tools" in config.yaml.`,
      );
    return specs.slice(0, MOST_TOOLS);
  }
}
