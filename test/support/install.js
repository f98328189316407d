import { join } from "node:path";
import { expect } from "vitest";

/**
 * Installs globally into a new prefix, and returns the command. For a git address, npm runs a second global install in
 * its clone. Into one prefix the two race, and on a busy machine fail with ENOTEMPTY, so the prefix is a relative one.
 */
export async function install(world, what, ...flags) {
  const cwd = world.folder();
  const env = { npm_config_prefix: "prefix", npm_config_prefer_offline: "true" };
  await world.text(["install", "--global", ...flags, what], 0, { command: ["npm"], cwd, env });
  return [join(cwd, "prefix/bin/waggle")];
}

export async function expectDemo(world, { env, ...options }) {
  const keyless = { ...options, env: { OPENAI_API_KEY: undefined, ANTHROPIC_API_KEY: undefined, ...env } };
  try {
    expect(await world.json(["demo"], 0, keyless)).toMatchObject({ status: "done", verified: true });
  } finally {
    await world.text(["down"], 0, keyless);
  }
}
