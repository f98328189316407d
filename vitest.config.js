import { defineConfig } from "vitest/config";
import { SlowFirst } from "./test/support/slow-first.js";

// "--mode wide" needs the package registries, Go, Rust and Maven, "--mode machines" needs ip, unshare and openssl, and
// "--mode install" npm's registry. The rest needs only Node, git and pip. "--mode ci" takes that rest and the machines from one queue.
const APART = ["wide", "machines", "install"];

export default defineConfig(({ mode }) => ({
  test: {
    include: [APART.includes(mode) ? `test/${mode}/*.test.js` : "test/**/*.test.js"],
    exclude: APART.filter((name) => name !== (mode === "ci" ? "machines" : mode)).map((name) => `test/${name}/**`),
    globalSetup: "test/support/fetch-programs.js",
    reporters: ["default", "./test/support/tally.js"],
    sequence: { sequencer: SlowFirst },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 4,
    // Files share a process and its modules, so a test undoes whatever it does to either.
    isolate: false,
  },
}));
