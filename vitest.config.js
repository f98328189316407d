import { defineConfig } from "vitest/config";
import { SlowFirst } from "./test/support/slow-first.js";

// The wide suite needs the package registries, Go, Rust and Maven. The rest needs only Node, git and pip.
// "--mode wide" runs the first, and "--mode all" both from one queue.
export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === "wide" ? "test/wide/*.test.js" : "test/**/*.test.js"],
    exclude: ["wide", "all"].includes(mode) ? [] : ["test/wide/**"],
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
