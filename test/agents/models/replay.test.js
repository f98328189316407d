import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { openModel } from "../../../agents/models/open-model.ts";
import { loadRecording } from "../../../agents/models/replay.ts";
import { RECORDING_FILE } from "../../../schemas/recording.ts";
import { NO_USAGE } from "../../../schemas/usage.ts";
import { errorOf, modelFailure, READ, requestWith } from "./fixtures.js";

const replies = ["First", "Second"].map((text) => ({ text, calls: [READ, READ] }));
const RECORDING = { format: 1, label: "scripted", task: "Fix the bug.", agents: { "implementer-1": replies } };

let folder;
let file;

beforeEach(async () => {
  folder = await mkdtemp(join(tmpdir(), "waggle-replay-"));
  file = join(folder, RECORDING_FILE);
  await writeFile(file, JSON.stringify(RECORDING));
});

afterEach(() => rm(folder, { recursive: true }));

test("plays an agent's replies by turn, for nothing, with no id used twice", async () => {
  const model = await openModel(`replay/${folder}`, {}, {});
  const played = [await model.reply(requestWith({ turn: 1 })), await model.reply(requestWith({ turn: 0 }))];
  expect(played).toMatchObject(replies.toReversed());
  expect(played[0].usage).toEqual({ ...NO_USAGE, calls: 1 });
  expect(new Set(played.flatMap((reply) => reply.calls.map((call) => call.id))).size).toBe(4);
});

test("fails when the recording runs out, or lacks the agent", async () => {
  const model = await openModel(`replay/${file}`, {}, {});
  const stranger = requestWith({ sender: { run: "run-1", role: "fixer", agent: "fixer-1" } });
  expect(await errorOf(model.reply(requestWith({ turn: 2 })))).toMatchObject(modelFailure(/no reply 3 for implem/));
  expect(await errorOf(model.reply(stranger))).toMatchObject(modelFailure(/no reply 1 for fixer-1/));
});

test.for([
  ["{", /Cannot read a recording/],
  [JSON.stringify({ ...RECORDING, agents: { a: [{ text: 1, calls: [] }] } }), /not a recording \(agents\.a\.0\.text/],
])("refuses %s", async ([content, message]) => {
  await writeFile(file, content);
  expect(await errorOf(loadRecording(folder))).toMatchObject({
    name: "Refusal",
    message: expect.stringMatching(message),
  });
});

test("a recording that has gone fails the run", async () => {
  await rm(file);
  expect(await errorOf(openModel(`replay/${folder}`, {}, {}))).toMatchObject(modelFailure(/Cannot read a recording/));
});
