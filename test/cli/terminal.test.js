import { expect, test } from "vitest";
import { until } from "../support/processes.js";
import { PLAIN, TASK } from "../support/projects.js";
import { ask, bash, byTurn, held, submit, write } from "../support/script.js";
import { componentOf, givenTeam, inOrder, plan, requestsOf } from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const [CTRL_C, DOWN, ENTER] = ["\x03", "\x1b[B", "\r"];

/** Python's standard library has what Node's lacks: a terminal to run a program in. */
const IN_TERMINAL = `import os, pty, sys
os.environ["PATH"] = os.environ["PATH_BEFORE_PYTHON"]
command = ["sh", "-c", 'stty cols 100 rows 40; exec "$@"', "-", *sys.argv[1:]]
sys.exit(os.WEXITSTATUS(pty.spawn(command)))`;

function inTerminal(args, env) {
  const child = world.start(args, {
    command: ["python3", "-c", IN_TERMINAL, ...world.command],
    env: { TERM: "xterm", PATH_BEFORE_PYTHON: world.env.PATH, ...env },
  });
  child.shows = (pattern) => until(`${pattern} on the screen`, () => pattern.test(child.out));
  return child;
}

test("the live view shows the stages, the agent's action and the spend, and Ctrl-C can cancel", async () => {
  const repo = world.given(PLAIN, write("a.txt", "a"), bash("sleep 600"));
  const terminal = inTerminal(["run", TASK, "--pipeline", "fast", "--model", "anthropic/claude-sonnet-5-5"], {
    NO_COLOR: "1",
  });
  await terminal.shows(
    /✓ intake .+ implement +· verify[\s\S]*implementer +bash sleep 600[\s\S]*\$0\.\d+ · 2 calls · \d/,
  );
  expect(terminal.out).not.toContain("\x1b[32m");
  terminal.stdin.write(CTRL_C);
  await terminal.shows(/Leave it going/);
  terminal.stdin.write(DOWN + ENTER);
  expect((await terminal.ended).code).toBe(4);
  expect(repo.changed(await world.json(["status"]))).toEqual(["a.txt"]);
});

test("Ctrl-C can leave the run going", async () => {
  const reply = held();
  world.given(PLAIN, reply.reply);
  const terminal = inTerminal(["run", TASK, "--pipeline", "fast"]);
  await terminal.shows(/intake/);
  terminal.stdin.write(CTRL_C);
  await terminal.shows(/Leave it going/);
  terminal.stdin.write(ENTER);
  expect(await terminal.ended).toMatchObject({ code: 130, out: expect.stringMatching(/waggle wait/) });
  reply.release(write("a.txt", "a"));
  await world.text(["wait"]);
});

test("a question is answered at the prompt", async () => {
  world.given(PLAIN, ask("Which name?"), write("a.txt", "a"));
  const terminal = inTerminal(["run", TASK, "--pipeline", "fast"]);
  await terminal.shows(/Which name\?[\s\S]*answer later/);
  terminal.stdin.write(`a.txt${ENTER}`);
  expect(await terminal.ended).toMatchObject({ code: 0, out: expect.stringContaining("\x1b[32mDone and verified") });
  expect(world.results[0]).toBe("a.txt");
});

test("a plan is shown, sent back and approved at the prompt, and the live view shows the team", async () => {
  const implementer = byTurn(async (request) => {
    await terminal.shows(/implementer-alpha +starting.*\s+.*implementer-beta +starting/);
    return write(`${componentOf(request)}.js`, "// A module.\n");
  });
  givenTeam(world, { architect: inOrder(plan(["alpha"]), plan(["alpha", "beta"])), implementer }, PLAIN);
  const terminal = inTerminal(["run", TASK, "--pipeline", "standard"], { NO_COLOR: "1" });
  await terminal.shows(/Component alpha[\s\S]*Build this plan\?[\s\S]*Reject/);
  terminal.stdin.write(DOWN + DOWN + ENTER);
  await terminal.shows(/answer later/);
  terminal.stdin.write(`Add beta${ENTER}`);
  await terminal.shows(/Component beta[\s\S]*Build this plan\?[\s\S]*Reject/);
  terminal.stdin.write(DOWN + ENTER);
  expect(await terminal.ended).toMatchObject({
    code: 0,
    out: expect.stringContaining("security-reviewer finished: no findings"),
  });
  expect(requestsOf(world, "architect")[1].news).toContain("Add beta");
});

test("a stuck agent is a question, and guidance gets it going again", async () => {
  world.given(PLAIN);
  world.script({ implementer: inOrder(...Array(5).fill(bash("true")), write("a.txt", "a"), submit()) });
  const terminal = inTerminal(["run", TASK, "--pipeline", "fast"]);
  await terminal.shows(/the same call 5 times[\s\S]*Give guidance[\s\S]*Stop/);
  expect(await world.json(["status"])).toMatchObject({ status: "waiting", reason: null, question: { kind: "stall" } });
  terminal.stdin.write(DOWN + DOWN + ENTER);
  await terminal.shows(/answer later/);
  terminal.stdin.write(`Write a.txt${ENTER}`);
  expect((await terminal.ended).code).toBe(0);
  expect(world.requests[5].news).toContain("Write a.txt");
});

test("a spent cap is a question: going on raises it, and stopping fails the run with its work kept", async () => {
  const repo = world.given(PLAIN, write("a.txt", "a"), write("b.txt", "b"));
  const terminal = inTerminal(["run", TASK, "--pipeline", "fast", "--max-calls", "1"]);
  await terminal.shows(/limit of 1 model call[\s\S]*Stop/);
  terminal.stdin.write(DOWN + ENTER);
  await terminal.shows(/limit of 2 model calls[\s\S]*Stop/);
  terminal.stdin.write(DOWN + DOWN + DOWN + ENTER);
  expect((await terminal.ended).code).toBe(1);
  const run = await world.json(["status"]);
  expect([run.reason.code, repo.changed(run)]).toEqual(["budget", ["a.txt", "b.txt"]]);
});
