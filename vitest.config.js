import { defineConfig } from "vitest/config";

// The wide suite needs the package registries, Go, Rust and Maven. The rest needs only Node, git and pip.
export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === "wide" ? "test/wide/*.test.js" : "test/**/*.test.js"],
    exclude: mode === "wide" ? [] : ["test/wide/**"],
    globalSetup: "test/support/fetch-programs.js",
    reporters: ["default", "./test/support/tally.js"],
    testTimeout: mode === "wide" ? 400_000 : 120_000,
    hookTimeout: 120_000,
    maxWorkers: 3,
  },
}));
