import { once } from "node:events";
import { copyFileSync, existsSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { execa } from "execa";
import { afterAll, beforeAll } from "vitest";
import { publishFolder } from "../../infra/system/files.ts";
import { homeOf, packagePath } from "../../infra/system/home.ts";
import { inheritedEnv } from "./environment.js";

export const AGENT_KEY = "agent-key-5f0c2d9e7a41";

/** Installs a package from npm into the user's cache, once, and returns its folder. */
export async function fetchPackage(name, version) {
  const env = inheritedEnv();
  const folder = join(homeOf(env).cache, `${name.replace(/^@.*\//, "")}-${version}`);
  const flags = ["--ignore-scripts", "--no-audit", "--no-fund"];
  const install = (draft) =>
    execa("npm", ["install", "--prefix", draft, ...flags, `${name}@${version}`], { cwd: draft, env, extendEnv: false });
  if (!existsSync(folder)) await publishFolder(folder, install);
  return join(folder, "node_modules", name);
}

/** `opencode`, as an entry of `outsideAgents` that asks the world's scripted model. */
export async function opencodeFor({ model }) {
  const folder = await fetchPackage(`opencode-${process.platform}-${process.arch}`, "1.18.33");
  const provider = {
    npm: "@ai-sdk/openai-compatible",
    options: { baseURL: `${model.url}/v1`, apiKey: "{env:AGENT_KEY}", headers: { "x-waggle-role": "opencode" } },
    models: { m: { limit: { context: 200_000, output: 8192 }, cost: { input: 1, output: 2 } } },
  };
  const off = ["MODELS_FETCH", "AUTOUPDATE", "LSP_DOWNLOAD", "DEFAULT_PLUGINS"];
  const settings = {
    model: "mock/m",
    provider: { mock: provider },
    snapshot: false,
    agent: { title: { disable: true } },
  };
  return {
    command: [join(folder, "bin/opencode"), "acp"],
    env: {
      npm_config_offline: true,
      OPENCODE_CONFIG_CONTENT: JSON.stringify(settings),
      ...Object.fromEntries(off.map((name) => [`OPENCODE_DISABLE_${name}`, 1])),
    },
    hosts: [new URL(model.url).host],
    credentials: ["AGENT_KEY"],
  };
}

/** `server-everything`, as the command of an entry of `mcpServers`. */
export async function everything(...args) {
  const folder = await fetchPackage("@modelcontextprotocol/server-everything", "2026.8.31");
  return [process.execPath, join(folder, "dist/index.js"), ...args];
}

// Words for scripting `acp-agent.js`.
export const runs = (run) => ({ run });
export const writes = (write, content) => ({ write, content });
export const uses = (tool, args = {}) => ({ tool, args });
export const submits = (result = { summary: "Did the work." }) => uses("submit", result);
export const ends = (text = "Done.", more) => ({ say: [text], end: "end_turn", ...more });
export const hangs = () => new Promise(() => {});

/**
 * Drives `acp-agent.js`. It takes its orders in turn, across all its starts, and ends its turn when there are none left.
 * An order may be a function. `heard` has what it had last been told at each: a `prompt` or a `result`.
 */
export function usePuppet(world) {
  const puppet = { heard: [], orders: [] };
  const server = createServer(async (request, response) => {
    puppet.heard.push(await json(request));
    const order = puppet.orders.shift() ?? ends();
    response.end(JSON.stringify(await (typeof order === "function" ? order() : order)));
  });
  beforeAll(async () => {
    world.env.AGENT_KEY = AGENT_KEY;
    await once(server.listen(0, "127.0.0.1"), "listening");
    puppet.program = join(world.folder("agent"), "agent.mjs");
    copyFileSync(packagePath("test/support/acp-agent.js"), puppet.program);
  });
  afterAll(() => {
    server.close();
    server.closeAllConnections();
  });
  puppet.entry = ({ quirk = "", ...more } = {}) => {
    const host = `127.0.0.1:${server.address().port}`;
    const command = [process.execPath, puppet.program, `http://${host}`, quirk];
    return { command, readable: [puppet.program], hosts: [host], credentials: ["AGENT_KEY"], ...more };
  };
  puppet.script = (...orders) => Object.assign(puppet, { orders, heard: [] });
  puppet.prompts = () => puppet.heard.flatMap(({ prompt }) => prompt ?? []);
  return puppet;
}
