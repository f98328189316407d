// An ACP agent that does as it is told. For each step it asks the test's server, at its first argument, what to do.
import { spawn, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { createInterface } from "node:readline";

const [address, quirk] = process.argv.slice(2);
const sessionId = "the-session";
let tools;
let turn;
let count = 0;

/** One end of a JSON-RPC connection. */
function peer(input, output, handlers = {}) {
  const waiting = new Map();
  const send = (message) => output.write(`${JSON.stringify({ jsonrpc: "2.0", ...message })}\n`);
  createInterface(input).on("line", async (line) => {
    const { id, method, params, result } = JSON.parse(line);
    if (!method) return waiting.get(id)?.(result);
    const answer = await handlers[method]?.(params);
    if (id !== undefined) send({ id, ...(answer?.code ? { error: answer } : { result: answer ?? {} }) });
  });
  return {
    notify: (method, params) => send({ method, params }),
    request: (method, params) =>
      new Promise((answered) => {
        waiting.set(++count, answered);
        send({ id: count, method, params });
      }),
  };
}

if (quirk === "broken") {
  console.error(`Cannot load a module, with ${process.env.AGENT_KEY}`);
  process.exit(3);
}

const waggle = peer(process.stdin, process.stdout, {
  initialize: () => ({ protocolVersion: 1, authMethods: [{ id: "by-key", name: "Key" }] }),
  "session/new": ({ mcpServers: [server] }) =>
    quirk === "stranger" ? { code: -32000, message: "Authentication required" } : connect(server),
  "session/prompt": ({ prompt }) => takeTurn(prompt[0].text),
  "session/cancel": () => turn.abort(),
});
const report = (sessionUpdate, fields) =>
  waggle.notify("session/update", { sessionId, update: { sessionUpdate, ...fields } });

async function connect({ command, args }) {
  const server = spawn(command, args, { stdio: ["pipe", "pipe", "inherit"] });
  tools = peer(server.stdout, server.stdin);
  const clientInfo = { name: "scripted", version: "1" };
  await tools.request("initialize", { protocolVersion: "2025-06-18", capabilities: {}, clientInfo });
  tools.notify("notifications/initialized");
  tools.names = (await tools.request("tools/list")).tools.map(({ name }) => name);
  return { sessionId };
}

async function takeTurn(prompt) {
  turn = new AbortController();
  for (let news = { prompt }; ; ) {
    const request = { method: "POST", body: JSON.stringify({ ...news, tools: tools.names }), signal: turn.signal };
    const order = await fetch(address, request).then(
      (response) => response.json(),
      () => ({ end: "cancelled" }),
    );
    for (const text of order.say ?? []) report("agent_message_chunk", { content: { type: "text", text } });
    if ("usd" in order) report("usage_update", { used: 1, size: 9, cost: { amount: order.usd, currency: "USD" } });
    if (order.crash) process.kill(process.pid, "SIGKILL");
    if (order.end) return { stopReason: order.end };
    news = { result: await carryOut(order) };
  }
}

async function carryOut({ run, write, content, tool, args, isUnreported }) {
  const toolCallId = `call-${++count}`;
  const call = run
    ? { kind: "execute", title: run, rawInput: { command: run } }
    : { kind: write ? "edit" : "other", title: write ?? `mcp__waggle__${tool}` };
  const tell = (...words) => isUnreported || report(...words);
  tell("tool_call", { toolCallId, status: "in_progress", ...call });
  const {
    text,
    isError,
    diffs = [],
  } = await (run ? execute(run) : write ? edit(toolCallId, write, content) : use(tool, args));
  const said = { type: "content", content: { type: "text", text } };
  tell("tool_call_update", { toolCallId, status: isError ? "failed" : "completed", content: [said, ...diffs] });
  return isError ? `ERROR ${text}` : text;
}

function execute(command) {
  const { stdout, stderr, status } = spawnSync("bash", ["-c", command], { encoding: "utf8" });
  return { text: stdout + stderr, isError: status !== 0 };
}

async function edit(toolCallId, path, newText) {
  const options = ["allow_always", "allow_once", "reject_once"].map((kind) => ({ kind, optionId: kind, name: kind }));
  const { outcome } = await waggle.request("session/request_permission", {
    sessionId,
    toolCall: { toolCallId },
    options,
  });
  if (outcome.optionId !== "allow_once") return { text: outcome.optionId, isError: true };
  const oldText = readFileSync(path, { encoding: "utf8", flag: "a+" });
  writeFileSync(path, newText);
  return { text: "Written.", diffs: [{ type: "diff", path: resolve(path), oldText, newText }] };
}

async function use(name, args) {
  const { content, isError } = await tools.request("tools/call", { name, arguments: args });
  return { text: content[0].text, isError };
}
