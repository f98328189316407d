import { expect, test } from "vitest";
import { AGENT_KEY, everything } from "../support/outside.js";
import { processesIn } from "../support/processes.js";
import { PLAIN, TASK } from "../support/projects.js";
import { ask, atOnce, write } from "../support/script.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const call = (name, args = {}) => ({ calls: [{ name, args }] });

test("a role uses the servers that it is granted, and keeps their tools when they are gone", async () => {
  world.env.AGENT_KEY = AGENT_KEY;
  const command = await everything();
  const all = {
    command,
    roles: ["impl*"],
    repositories: [`${world.root}/*`],
    env: { PLAIN: "plain" },
    credentials: ["AGENT_KEY"],
  };
  const others = {
    theirs: { command, roles: ["reviewer"] },
    elsewhere: { command, roles: ["*"], repositories: ["github.com/acme/*"] },
    lost: { command: ["no-such-server"], roles: ["*"] },
  };
  world.configure({ mcpServers: { all, ...others } });
  world.given(
    PLAIN,
    call("all__get-env"),
    call("all__echo", { message: `${"x".repeat(11_990)}${AGENT_KEY}${"y".repeat(50_000)}` }),
    call("all__get-sum", { a: "one" }),
    call("all__get-tiny-image"),
    ask("Go on?"),
    atOnce(call("all__echo", { message: "again" }), write("a.txt", "a")),
  );
  const { id } = await world.json(["run", TASK, "--pipeline", "fast", "--model", "anthropic/claude-sonnet-5-5"], 3);
  const [variables, echo, sum, image] = world.results;
  const { PWD, HOME, PATH, SHLVL, _, ...given } = JSON.parse(variables);
  expect([given, PWD]).toEqual([{ PLAIN: "plain", AGENT_KEY: "[secret]" }, HOME]);
  expect(HOME.startsWith(`${world.home}/work/spaces/`)).toBe(true);
  expect(echo).toMatch(/^Echo: x+\[sec\n\[… \d+ characters left out …\]\ny{12000}$/);
  expect([sum, image]).toEqual([expect.stringMatching(/invalid/i), expect.stringContaining("not text: image")]);
  expect(world.requests[0].tools.filter((name) => /^(theirs|elsewhere|lost)/.test(name))).toEqual([]);
  expect(processesIn(world.home, "server-everything")).toEqual([]);

  world.configure({ mcpServers: { all: { ...all, command: ["sh", "-c", "echo Out of order >&2"] } } });
  await world.text(["answer", id, "Yes."]);
  const run = await world.json(["wait", id]);
  expect([run.verified, world.results.at(-1)]).toEqual([
    true,
    expect.stringMatching(/^The MCP server all failed: .*Out of order/),
  ]);
  expect(world.requests.at(-1).body.tools).toEqual(world.requests[0].body.tools);
  const notices = (await world.events(run)).flatMap(({ type, text }) => (type === "notice" ? text : []));
  expect(notices).toContainEqual(
    expect.stringMatching(/goes without some tools. The MCP server lost failed.*no-such-server/),
  );
}, 300_000);
