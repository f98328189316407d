import { afterEach, describe, expect, test, vi } from "vitest";
import { launch } from "../../../infra/system/launcher.ts";

const shell = (script, input = "") =>
  launch({ file: "sh", args: ["-c", script], cwd: "/", env: { PATH: process.env.PATH }, input });
const beSized = (bytes) => vi.spyOn(process.memoryUsage, "rss").mockReturnValue(bytes);

afterEach(() => vi.restoreAllMocks());

describe.each([
  ["small", 1, true],
  ["large", 2 ** 30, false],
])("from a %s process", (_, bytes, isOwnChild) => {
  test("bytes pass through unchanged, and failures are told apart", async () => {
    beSized(bytes);
    const input = Buffer.alloc(3_000_000, Buffer.from([0, 255, 10]));
    const { stdout, stderr, error } = await shell("cat; echo $PPID >&2; exit 3", input);
    expect([stdout.equals(input), error.code, Number(stderr) === process.pid]).toEqual([true, 3, isOwnChild]);
    expect((await shell("true", input)).error).toBeUndefined();
    expect((await launch({ file: "no-such-program", args: [], cwd: "/", env: {}, input: "" })).error.code).toBe(
      "ENOENT",
    );
  });
});

test("a launcher that dies fails its programs, and is replaced", async () => {
  beSized(2 ** 30);
  await expect(shell("kill -9 $PPID")).rejects.toThrow("has ended");
  expect((await shell("echo again")).stdout.toString()).toBe("again\n");
});
