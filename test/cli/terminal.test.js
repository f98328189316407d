import { expect, test } from "vitest";
import { until } from "../support/processes.js";
import { PLAIN, TASK } from "../support/projects.js";
import { ask, bash, held, write } from "../support/script.js";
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
