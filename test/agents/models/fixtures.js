import { test as base, expect } from "vitest";
import { openModel } from "../../../agents/models/open-model.ts";
import { startModelServer } from "../../support/model-server.js";

export const KEY = "dummy-key-0123456789";
export const PROVIDERS = { messages: "anthropic", responses: "openai", chat: "openai-chat" };
export const READ = { name: "read", args: { path: "a.txt" } };
export const NEVER = new Promise(() => {});
export const TOOLS = ["read", "write"].map((name) => ({
  name,
  description: `Can ${name} a file.`,
  parameters: { type: "object", properties: { path: { type: "string" }, limit: {} }, required: ["path"] },
}));

/**
 * `connect(format, script, options)` opens a model on a server of its own, and fails the test if the server ever
 * rejects a request. A list as the script is played in order, and its last answer from then on.
 */
export const test = base.extend({
  connect: async ({ signal }, use) => {
    const servers = [];
    await use(async (format, script, { name = "scripted", config = {}, env } = {}) => {
      const next = () => script[Math.min(server.requests.length, script.length) - 1];
      const server = await startModelServer(Array.isArray(script) ? next : script);
      servers.push(server);
      const open = () => openModel(`${PROVIDERS[format]}/${name}`, config, { ...variablesFor(server.url), ...env });
      const retries = [];
      const onRetry = async (retry) => void retries.push(retry);
      const ask = async (changes) => (await open()).reply(requestWith({ signal, onRetry, ...changes }));
      return { server, retries, ask };
    });
    await Promise.all(servers.map((server) => server.close()));
    expect(servers.flatMap((server) => server.faults)).toEqual([]);
  },
});

export function variablesFor(url) {
  return { ANTHROPIC_BASE_URL: url, ANTHROPIC_API_KEY: KEY, OPENAI_BASE_URL: `${url}/v1`, OPENAI_API_KEY: KEY };
}

export function requestWith(changes) {
  return {
    sender: { run: "run-1", role: "implementer", agent: "implementer-1" },
    turn: 0,
    system: "Be exact.",
    tools: TOOLS,
    messages: [user("Fix the bug.")],
    signal: new AbortController().signal,
    onRetry: async () => {},
    ...changes,
  };
}

export function user(text) {
  return { role: "user", text };
}

/** The conversation with a reply and its results added: read back from JSON as a journal would, and frozen. */
export function after(reply, messages = requestWith().messages) {
  const results = reply.calls.map(({ id }) => ({ role: "tool", callId: id, text: `Result of ${id}`, isError: false }));
  const stored = JSON.stringify([...messages, { role: "assistant", reply }, ...results]);
  return JSON.parse(stored, (_, value) => Object.freeze(value));
}

export function failing(status, error, headers) {
  return { status, body: { error: typeof error === "string" ? { message: error } : error }, headers };
}

/** What a promise rejects with. */
export function errorOf(promise) {
  return promise.then(
    (value) => expect.unreachable(`It resolved with ${JSON.stringify(value)}`),
    (error) => error,
  );
}

export function modelFailure(pattern) {
  return { name: "RunFailure", code: "model", message: expect.stringMatching(pattern) };
}
