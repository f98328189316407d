import { defineConfig } from "vitest/config";
import { SlowFirst } from "./test/support/slow-first.js";

// What "npm test" leaves out, for its time or its tools: see CONTRIBUTING.md. "--mode ci" takes in two of them.
const APART = {
  long: [
    "test/fleet/{caches,limits,outages,pools,power-cut,providers,scale,workers}.test.js",
    "test/client/upload.test.js",
    "test/swarm/{full,pipelines,priority,steering}.test.js",
    "test/runs/{agent,commands,files,git,patrol,setup}.test.js",
    "test/cli/{metrics,stack,terminal}.test.js",
    "test/lifecycle/spec.test.js",
    "test/tracker/{issue-runs,unattended}.test.js",
    "test/**/*.long.test.js",
  ],
  machines: ["test/machines/*.test.js"],
  programs: ["test/evidence/probes.test.js", "test/build/build.test.js", "test/doors/dashboard.test.js"],
  wide: ["test/wide/*.test.js"],
  install: ["test/install/*.test.js"],
};

export default defineConfig(({ mode }) => ({
  test: {
    include: APART[mode] ?? ["test/**/*.test.js"],
    exclude: APART[mode]
      ? []
      : Object.values({ ...APART, ...(mode === "ci" && { machines: [], programs: [] }) }).flat(),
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
