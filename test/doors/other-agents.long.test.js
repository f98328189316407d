// The entries here are those of docs/outside-agents.md, pointed at a scripted model.
import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { startModelServer } from "../support/model-server.js";
import { fetchPackage, opencodeFor } from "../support/outside.js";
import { BROKEN, SOUND } from "../support/projects.js";
import { byTurn, refusal } from "../support/script.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const KEYS = { AGENT_KEY: "agent-key-71c9e0b3", GEMINI_API_KEY: "gemini-key-52d8a6f4" };
const MEND = "sed -i 's/n + 2/n * 2/' double.js";
const SUMMARY = { summary: "Doubled." };

async function expectVerified(agent, calls, files) {
  Object.assign(world.env, KEYS);
  world.configure({ outsideAgents: { agent } });
  const repo = world.given({ ...BROKEN, ...files });
  const { out } = await world.waggle([
    "run",
    "Make double() double",
    "--pipeline",
    "fast",
    "--model",
    "acp/agent",
    "--json",
  ]);
  const run = JSON.parse(out);
  const transcript = await world.text(["logs", run.id, "--agent", "implementer"]);
  expect(JSON.stringify(await world.events(run))).not.toContain('"refused"');
  expect([run.reason, run.verified]).toEqual([null, true]);
  expect(repo.changed(run)).toEqual(["double.js"]);
  expect(repo.delivered(run, "double.js").toString()).toBe(SOUND["double.js"]);
  expect(transcript.match(/^\S+(?= \{")/gm)).toEqual(calls);
}

test("Codex", async () => {
  const folder = await fetchPackage("@zed-industries/codex-acp", "0.16.0");
  // Its model names an MCP tool by a namespace and a name.
  const inNamespace = (frames) =>
    JSON.parse(JSON.stringify(frames).replaceAll('"name":"submit"', '"name":"submit","namespace":"mcp__waggle"'));
  const script = byTurn(
    { calls: [{ name: "exec_command", args: { cmd: MEND } }] },
    { calls: [{ name: "submit", args: SUMMARY }], frames: inNamespace },
    { text: "Done." },
  );
  const { url, close } = await startModelServer(script, { isLenient: true });
  onTestFinished(close);
  const settings = [
    'sandbox_mode="danger-full-access"',
    'model_provider="mock"',
    `model_providers.mock={name="mock",base_url="${url}/v1",env_key="OPENAI_API_KEY"}`,
  ];
  const command = [join(folder, "bin/codex-acp.js"), ...settings.flatMap((setting) => ["-c", setting])];
  const agent = { command, hosts: [new URL(url).host], credentials: ["OPENAI_API_KEY"] };
  await expectVerified(agent, ["bash", "submit"]);
});

test("Gemini CLI", async () => {
  const folder = await fetchPackage("@google/gemini-cli", "0.72.0");
  const calls = [
    { name: "run_shell_command", args: { command: MEND } },
    { name: "mcp_waggle_submit", args: SUMMARY },
  ];
  const server = createServer(async (request, response) => {
    const { contents } = await json(request);
    const functionCall = calls[contents.filter(({ role }) => role === "model").length];
    const content = { role: "model", parts: [functionCall ? { functionCall } : { text: "Done." }] };
    response.writeHead(200, { "content-type": "text/event-stream" });
    response.end(`data: ${JSON.stringify({ candidates: [{ content, finishReason: "STOP" }] })}\n\n`);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const host = `127.0.0.1:${server.address().port}`;
  const command = [join(folder, "bundle/gemini.js"), "--acp", "--model", "gemini-2.5-pro"];
  const env = { GOOGLE_GEMINI_BASE_URL: `http://${host}`, GEMINI_CLI_TRUST_WORKSPACE: true };
  await expectVerified({ command, env, hosts: [host], credentials: ["GEMINI_API_KEY"] }, ["bash", "submit"], {
    ".gemini/settings.json": JSON.stringify({ privacy: { usageStatisticsEnabled: false } }),
  });
});

test("opencode with a key that its model refuses fails with the cause", async () => {
  Object.assign(world.env, KEYS);
  world.configure({ outsideAgents: { opencode: await opencodeFor(world) } });
  world.given(BROKEN);
  world.script({ opencode: () => refusal(401, "invalid_api_key") });
  const { reason } = await world.run(1, "--model", "acp/opencode");
  expect(reason).toEqual({ code: "model", message: expect.stringContaining("invalid_api_key") });
});
