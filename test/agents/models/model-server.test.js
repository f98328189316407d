import { expect, test } from "vitest";
import { openModel } from "../../../agents/models/open-model.ts";
import { startModelServer } from "../../support/model-server.js";
import { after, PROVIDERS, READ, requestWith, variablesFor } from "./fixtures.js";

const PATHS = { messages: "messages", responses: "responses", chat: "chat/completions" };

// The other tests lean on the server to reject a bad request, so here it is shown to.
test.for([
  ["messages", "Be exact.", "Be quick.", /signature/],
  ["messages", "Can read a file.", "Reads.", /signature/],
  ["messages", "think this through", "not", /altered/],
  ["messages", /"type":"(text|tool_use)"/g, '$&,"cache_control":{}', /6 cache breakpoints/],
  ["messages", '"stream"', '"tool_choice":{"type":"any"},"stream"', /force/],
  ["responses", '"encrypted_content":', '"other":', /reasoning/],
  ["responses", '"phase":', '"other":', /phase/],
  ["responses", '"stream"', '"temperature":0,"stream"', /temperature/],
  ["chat", '"reasoning_content":', '"other":', /reasoning/],
  ["chat", '"tool_call_id":"call_0_0"', '"tool_call_id":"other"', /No call awaits.*No result follows/],
  ["chat", '"id":"call_0_0"', '"id":""', /lacks an id/],
  ["chat", /call_0_1/g, "call_0_0", /share the id/],
  ["chat", '"arguments":"{', '"arguments":"', /not a JSON object/],
  ["chat", "Fix the bug.", "\\ud83d", /surrogate/],
])("%s rejects %s changed to %s", async ([format, from, to, fault], { onTestFinished }) => {
  const server = await startModelServer(() => ({ text: "Reading.", calls: [READ, READ] }));
  onTestFinished(server.close);
  const model = await openModel(`${PROVIDERS[format]}/scripted`, {}, variablesFor(server.url));
  await model.reply(requestWith({ messages: after(await model.reply(requestWith())) }));

  const body = JSON.stringify(server.requests[1].body).replace(from, to);
  const response = await fetch(`${server.url}/v1/${PATHS[format]}`, { method: "POST", body });
  expect(response.status).toBe(400);
  expect(server.faults.join(" ")).toMatch(fault);
});
