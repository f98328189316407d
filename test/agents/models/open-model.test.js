import { afterEach, expect, vi } from "vitest";
import { openModel } from "../../../agents/models/open-model.ts";
import { errorOf, KEY, modelFailure, PROVIDERS, requestWith, test, variablesFor } from "./fixtures.js";

const ENV = variablesFor("http://127.0.0.1:8000");
const AMBIENT = {
  ANTHROPIC_API_KEY: "ambient",
  ANTHROPIC_AUTH_TOKEN: "ambient",
  ANTHROPIC_PROFILE: "ambient",
  ANTHROPIC_CUSTOM_HEADERS: "Authorization: ambient\nX-Api-Key: ambient",
  OPENAI_API_KEY: "ambient",
  OPENAI_ADMIN_KEY: "ambient",
  OPENAI_ORG_ID: "ambient",
  OPENAI_PROJECT_ID: "ambient",
  OPENAI_CUSTOM_HEADERS: "Authorization: ambient\nApi-Key: ambient",
};

afterEach(() => vi.unstubAllEnvs());

test.for([
  ["nowhere/model", ENV, /Write it as provider\/name/],
  ["anthropic/claude-sonnet-5-5", {}, /Set ANTHROPIC_API_KEY/],
  ["openai/gpt-6-luna", { OPENAI_API_KEY: `${KEY}\n${KEY}` }, /^OPENAI_API_KEY holds a line break/],
  ["openai/gpt-6-luna", { ...ENV, HTTPS_PROXY: "ftp://127.0.0.1" }, /^HTTPS_PROXY is not the address of a proxy/],
])("%s cannot be opened with %j", async ([id, env, message]) => {
  expect(await errorOf(openModel(id, {}, env))).toMatchObject(modelFailure(message));
});

test("a model has its id and its window", async () => {
  const config = { prices: { "ollama/small": { contextTokens: 4096 } } };
  expect(await openModel("ollama/small", config, {})).toMatchObject({ id: "ollama/small", contextTokens: 4096 });
});

test.for(Object.keys(PROVIDERS))("%s sends no credential of the process's own", async (format, { connect }) => {
  for (const [name, value] of Object.entries(AMBIENT)) vi.stubEnv(name, value);
  const { ask, server } = await connect(format, [{ text: "Done." }]);
  const providers = { local: { format, baseUrl: format === "messages" ? server.url : `${server.url}/v1` } };
  await ask();
  await (await openModel("local/small", { providers }, AMBIENT)).reply(requestWith());
  expect(server.requests.map(({ headers }) => headers.authorization)).toEqual([`Bearer ${KEY}`, undefined]);
  expect(JSON.stringify(server.requests)).not.toContain("ambient");
});
