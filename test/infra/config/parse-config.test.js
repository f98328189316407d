import { expect, test } from "vitest";
import { parseConfig } from "../../../infra/config/parse-config.ts";
import { HomeConfig } from "../../../schemas/home-config.ts";
import { ProjectConfig } from "../../../schemas/project-config.ts";

const project = (text) => parseConfig(text, "waggle.yaml", ProjectConfig);

test("takes every setting", () => {
  const text = `setup: npm ci
checks:
  - { name: lint, run: npm run lint, fix: npm run lint -- --fix, required: false }
  - { name: test, run: npm test, affected: npm run quick, timeout: 10m }
pipeline: auto
models: { large: anthropic/a, medium: openrouter/b/c }
limits: { usd: 10, calls: 400, repairs: 3, reviewRounds: 2 }
approvals: [plan]`;
  expect(project(text)).toMatchObject({ checks: [{ required: false }, { timeout: "10m" }], limits: { repairs: 3 } });
});

test.each([
  ["", {}],
  ["# only a comment", {}],
  ["limits:\n  # usd: 5\nsetup:", {}],
  ["setup: true", { setup: "true" }],
])("reads %j", (text, expected) => {
  expect(project(text)).toEqual(expected);
});

test.each([
  ["checks:\n  - name: a\n    run: b\n    timout: 1m", /:4: unknown key "timout". Did you mean "timeout"/],
  ["\nchekcs: []", /:2: unknown key "chekcs". Did you mean "checks"/],
  ["checks:\n  - name: a\n    run: b\n    timeout: soon", /:4: checks.0.timeout: expected a duration/],
  ["\nchecks:\n  - name: a", /:3: checks.0.run: .* needs "run"/],
  ["checks: [{name: a, run: b}, {name: a, run: c}]", /same name/],
  ["checks: [{name: integrity, run: b}]", /built-in/],
  ["limits:\n  usd: -1", /:2: limits.usd/],
  ["setup: a\nsetup: b", /:2: this is not valid YAML/],
  ["checks:\n\t- a", /:2: this is not valid YAML/],
  ["- a list", /:1: the file/],
  ["setup: *nowhere", /nowhere/],
  ["[".repeat(100_000), /nested/],
])("refuses case %#", (text, message) => {
  expect(() => project(text)).toThrow(message);
});

test("finds the nearest key inside a named provider", () => {
  const text = "providers:\n  mine:\n    format: chat\n    baseURL: http://127.0.0.1:1";
  expect(() => parseConfig(text, "config.yaml", HomeConfig)).toThrow(
    /config.yaml:4: unknown key "baseURL". Did you mean "baseUrl"/,
  );
});
