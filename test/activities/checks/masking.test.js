import { expect, test } from "vitest";
import { judge } from "../../../activities/checks/judge.ts";
import { storeEvidence } from "../../../activities/checks/run-commands.ts";
import { failedSetup } from "../../../activities/environment.ts";
import { fakeToken } from "../../support/secrets.js";

const token = fakeToken("masking");
const run = { id: "run", settings: {}, repository: { dir: "" } };

test("a secret in the name of a failed test is not stored", async () => {
  const bus = { blobs: { putJson: async (_, value) => value } };
  const tests = { ran: 2, failed: [`test_login[${token}]`, "test_logout"], complete: true };
  const { evidence } = await storeEvidence({ run, bus }, { output: "", tests });
  expect(evidence.tests).toEqual({ ...tests, failed: ["test_login[[secret]]", "test_logout"] });
});

test("a check's detail is not cut in the middle of a secret", () => {
  const output = `TAP version 13\nnot ok 1 - ${"n".repeat(225)} ${token}\n1..1\n`;
  const { detail } = judge({}, { result: { exitCode: 1, head: Buffer.from(output), tail: Buffer.alloc(0) } });
  expect(detail).toContain("1 of 1 test failed");
  expect(detail).not.toContain(token.slice(0, 12));
});

test("nor is the output of a set-up that failed", async () => {
  const output = `${"x".repeat(140)} ${token} ${"y".repeat(2000)}`;
  const { message } = await failedSetup({ run }, { message: "`npm ci` exited with 1", output });
  expect(message).toMatch(/^Set-up failed: `npm ci` exited with 1\.\n\nx+ \[secret\]/);
});
