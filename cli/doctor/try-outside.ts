import { outfitOf } from "../../infra/acp/outfit.ts";
import type { Sandbox } from "../../infra/sandbox/sandbox.ts";
import type { Home } from "../../infra/system/home.ts";
import { emptyQuarters, type Needs } from "../../infra/workspace/quarters.ts";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import type { HomeConfig } from "../../schemas/home-config.ts";
import { isAmong } from "../../schemas/mcp-rules.ts";
import type { McpServerConfig } from "../../schemas/outside-config.ts";
import { type Attendant, OutsideFailure } from "../../schemas/outside-session.ts";
import { outsideAgentOf } from "../../schemas/provider.ts";
import { listSome, plural } from "../../schemas/text.ts";
import type { Seen } from "./examine.ts";

const BYSTANDER: Attendant = {
  tools: [],
  use: async () => ({ text: "There are no tools.", isError: true }),
  see() {},
  permits: () => false,
};

/** Starts an outside agent in an empty sandbox and opens a conversation. It is sent no prompt, so nothing is spent. */
export async function tryOutsideAgent(
  id: string,
  home: Home,
  config: HomeConfig,
  sandbox: Sandbox,
): Promise<Seen<null>> {
  const settings = outsideAgentOf(id, config, home.env);
  const { startSession } = await import("../../infra/acp/session.ts");
  const admit = (needs: Needs) =>
    emptyQuarters({ home, config, sandbox, run: { repository: { path: home.root } } }, needs);
  const outfit = outfitOf(id, settings, home.env);
  const session = await startSession({ home, sandbox, admit }, outfit, settings, BYSTANDER).catch((error) => {
    throw error instanceof OutsideFailure ? new Refusal(`It ${error.message}. ${error.fix}`) : error;
  });
  await session.close();
  const doubt = !sandbox.enforces.includes("allowlist")
    ? "This sandbox cannot keep it to its hosts."
    : !settings.hosts?.length && "It has no hosts in config.yaml, so it cannot reach a model.";
  const detail = "starts in the sandbox and opens a session. Whether its model accepts its key is not tried.";
  return { value: null, status: doubt ? "warning" : "ok", detail: doubt ? `${detail} ${doubt}` : detail };
}

/** `roles` are the names of all that there are. */
export async function tryMcpServer(
  name: string,
  settings: McpServerConfig,
  place: { home: Home; repository?: string },
  roles: string[],
): Promise<Seen<null>> {
  const { ToolServer } = await import("../../infra/mcp/tool-server.ts");
  const server = new ToolServer(name, settings, place);
  try {
    const tools = await server.list();
    const granted = roles.filter((role) => isAmong(settings.roles, role));
    const detail = `${plural(tools.length, "tool")}, for ${listSome(granted, 8) || `no role. Check its "roles" in config.yaml`}`;
    return { value: null, status: tools.length && granted.length ? "ok" : "warning", detail };
  } catch (error) {
    throw new Refusal(`${messageOf(error)}\nCheck its entry under mcpServers in config.yaml.`);
  } finally {
    await server.close();
  }
}
