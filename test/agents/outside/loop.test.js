import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { Authorship } from "../../../activities/commit/authorship.ts";
import { History } from "../../../agents/history.ts";
import { runOutsider } from "../../../agents/outside/loop.ts";
import { outsideRole } from "../../../agents/outside/outsider.ts";
import { openingOf, roleOf } from "../../../agents/role.ts";
import { blocksOf } from "../../../infra/acp/updates.ts";
import { OutsideFailure } from "../../../schemas/outside-session.ts";
import { usdOf } from "../../../schemas/usage.ts";
import { until } from "../../support/processes.js";

const WORK = { summary: "Did the work." };
const EDIT = { kind: "edit", diffs: [{ path: "/w/a.js", oldText: "a", newText: "b" }] };

/** An agent whose outside agent plays each of `turns`, which are given the session's side of the line. */
async function seated(access, ...turns) {
  const seen = { entries: [], prompts: [], pictures: [], notices: [], announced: [], saves: [], cancels: 0 };
  const history = await History.read({ read: () => [], append: async (entry) => seen.entries.push(entry) });
  const role = roleOf("any", { access, result: "work", prompt: "Work." });
  await history.record(openingOf(outsideRole(role), "acp/x", "The task."));
  const mailAfter = (seq) => (seen.mail?.mailSeq > seq ? seen.mail : undefined);
  const drain = new AbortController();
  const agent = {
    ...{ history, role, signal: new AbortController().signal, handOver: drain.signal },
    workspace: {
      async save() {
        seen.onSave?.();
        return seen.saves.shift() ?? {};
      },
    },
    budget: { reserve: async () => (seen.isAsking = true), settle: async () => (seen.isAsking = false) },
    mailbox: { collect: async (after) => mailAfter(after), isOwed: async (after) => Boolean(mailAfter(after)) },
    ...{ faultsOf: async () => [], announce: async (text) => seen.announced.push(text), mask: (text) => text },
  };
  const start = async ({ see, use }) => {
    let calls = 0;
    const step = (report) => see({ type: "call", report: { id: `${++calls}`, status: "completed", ...report } });
    const submit = async (result = WORK, reportFirst = () => {}) => {
      const [answer, echo] = [use("submit", result), { id: `${++calls}`, title: "waggle_submit" }];
      await setImmediate();
      reportFirst();
      step({ ...echo, status: "in_progress" });
      return answer.finally(() => step(echo));
    };
    const line = { see, step, submit };
    return {
      ...{ root: "/w", cwd: "/w", isEvicted: () => false, close: async () => {} },
      advice: () => "It was kept from api.example.com.",
      cancel: () => seen.cancels++,
      async prompt(text, pictures) {
        seen.prompts.push(text);
        seen.pictures.push(...pictures);
        await turns.shift()(line);
        return "end_turn";
      },
    };
  };
  const notice = async (text) => seen.notices.push(text);
  const outsider = { id: "acp/x", silenceMs: 60_000, start, notice, recall: () => [...seen.entries] };
  return { seen, history, outsider, drain, agent, run: () => runOutsider(agent, outsider) };
}

test("what a sub-agent writes is the agent's own work, and what it spends is unknown", async () => {
  const { seen, history, run } = await seated("write", async ({ see, step, submit }) => {
    step({ kind: "think", title: "task", input: { prompt: "Write the docs." } });
    step({ kind: "execute", input: { command: "npm test" } });
    await submit();
    see({ type: "cost", usd: 0.25 });
  });
  seen.saves.push({ snapshot: "commit", changed: ["DOCS.md"] });
  await run();
  const authorship = new Authorship(["npm test"], []);
  for (const entry of seen.entries) authorship.see(entry);
  expect(seen.entries.find(({ type }) => type === "result")).toMatchObject({ changed: ["DOCS.md"] });
  expect(authorship.isByProduct({ path: "DOCS.md" })).toBe(false);
  expect([history.usage.knownUsd, usdOf(history.usage)]).toEqual([0.25, null]);
});

test("one that is called back has its last result, and all that it was told at earlier calls", async () => {
  const submits = (summary) => (line) => line.submit({ summary });
  const { seen, history, run } = await seated("read", submits("Plan A"), submits("Plan B"), submits("Plan C"));
  const texts = [undefined, `A person says: ${"and so on, ".repeat(60)}keep the old flag.`, "Submit it again."];
  for (const [index, text] of texts.entries()) {
    await history.record({ type: "round", round: index + 1, files: "commit", text });
    await run();
  }
  expect(seen.prompts[1]).toContain('What you last submitted:\n{"summary":"Plan A"');
  expect(seen.prompts[2]).toMatch(/Submit it again[\s\S]*keep the old flag[\s\S]*"Plan B"/);
});

test("a reading role that has edited a file cannot submit before it is told that the edit is thrown away", async () => {
  const answers = [];
  const editing = async ({ step, submit }) => answers.push(await submit(WORK, () => step(EDIT)));
  const { seen, run } = await seated("read", editing, editing);
  await run();
  expect(answers.map(({ isError }) => isError)).toEqual([true, false]);
  expect(seen.prompts[1]).toContain("that is thrown away");
});

test.each([
  ["waits for the answer", (answer) => answer],
  ["gives the call up", () => {}],
])("what a person says is not spent on a call of a cancelled turn, if it %s", async (_, treat) => {
  const { seen, history, run } = await seated(
    "write",
    ({ step, submit }) => {
      seen.mail = { text: "Use British spelling.", mailSeq: 1 };
      step(EDIT);
      return treat(submit({ summary: "Color." }));
    },
    async ({ submit }) => {
      await setImmediate();
      await submit({ summary: "Colour." });
    },
  );
  await run();
  expect([seen.prompts[1], history.submitted.summary]).toEqual(["Use British spelling.", "Colour."]);
});

test("one that goes on calling in a cancelled turn is started again, with the message", async () => {
  const deaf = async ({ step, submit }) => {
    seen.mail = { text: "Use British spelling.", mailSeq: 1 };
    step(EDIT);
    for (;;) await submit();
  };
  const { seen, run } = await seated("write", deaf, ({ submit }) => submit());
  await run();
  expect(seen.notices).toEqual([expect.stringContaining("does not end its turn")]);
  expect(seen.prompts[1]).toContain("Use British spelling.");
});

test("its turn is ended to tell it that its files cannot be saved", async () => {
  const { seen, run } = await seated(
    "write",
    ({ step }) => step(EDIT),
    ({ submit }) => submit(),
  );
  seen.saves.push({ isUnsaved: true, notice: "Your changes are too large." });
  await run();
  expect([seen.cancels, seen.prompts[1]]).toEqual([1, "Your changes are too large."]);
});

test("a submit waits for a command whose report it has overtaken, and is refused once for one that begins later", async () => {
  const command = { id: "slow", kind: "execute", input: { command: "npm run generate" } };
  const answers = [];
  const { seen, run } = await seated("write", async ({ step, submit }) => {
    const begins = (id) => () => step({ ...command, id, status: "in_progress" });
    seen.onSave = begins("later");
    answers.push(await submit());
    seen.onSave = undefined;
    step({ ...command, id: "later" });
    const overtaking = submit(WORK, begins("slow"));
    await until("its start", () => seen.announced.filter((text) => text.startsWith("bash")).length === 2);
    step({ ...command, output: "Generated." });
    answers.push(await overtaking);
  });
  await run();
  expect(answers.map(({ text }) => text)).toEqual([
    expect.stringMatching(/^Not submitted[\s\S]*had not ended: bash npm run generate/),
    "Submitted.",
  ]);
  expect(seen.entries.flatMap(({ type, text }) => (type === "result" ? text : [])).slice(-2)).toEqual([
    "Generated.",
    "Submitted.",
  ]);
});

test.each([
  ["a step", ({ step }) => step(EDIT), 2],
  ["a submit", ({ submit }) => void submit(), 1],
])(
  "a drain that meets %s loses neither the files nor the cost, and the next worker finishes",
  async (_, act, prompts) => {
    const drained = async (line) => {
      drain.abort("drained");
      act(line);
      await until("the cancel", () => seen.cancels > 0);
      line.see({ type: "cost", usd: 0.5 });
    };
    const { seen, history, outsider, drain, agent, run } = await seated("write", drained, ({ submit }) => submit());
    seen.saves.push({ snapshot: "commit", changed: ["a.js"] });
    await expect(run()).rejects.toBe("drained");
    expect([history.files, history.usage.knownUsd]).toEqual(["commit", 0.5]);
    const next = { ...agent, handOver: new AbortController().signal };
    expect(await runOutsider(next, outsider)).toEqual({ type: "result", result: WORK });
    expect(seen.prompts).toHaveLength(prompts);
  },
);

test("one that cannot start gives back its place in the budget", async () => {
  const { seen, outsider, run } = await seated("write");
  outsider.start = () => Promise.reject(new OutsideFailure("is not logged in", "Log in.", true));
  await expect(run()).rejects.toThrow("acp/x is not logged in");
  expect(seen.isAsking).toBe(false);
});

test("the hosts that it is kept from are named before its silence has run out", async () => {
  const hangs = () => new Promise(() => {});
  const { seen, outsider, run } = await seated("write", hangs, hangs);
  outsider.silenceMs = 40;
  await expect(run()).rejects.toThrow(/went silent.*check that its hosts include/);
  expect(seen.notices[0]).toMatch(/^acp\/x has reported nothing for .*kept from api.example.com/);
});

test("a picture comes with its words in every round, or with the word that it cannot be shown", async () => {
  const submits = (line) => line.submit();
  const { seen, history, run } = await seated("read", submits, submits);
  const images = [{ text: "The page.", png: "cG5n" }];
  for (const round of [1, 2]) {
    await history.record({ type: "round", round, files: "commit", images });
    await run();
  }
  expect([seen.pictures, seen.prompts.join().includes("The page.")]).toEqual([[...images, ...images], false]);
  expect(blocksOf("Judge.", images, true)).toMatchObject([{ text: "Judge." }, { text: "The page." }, { data: "cG5n" }]);
  expect(blocksOf("Judge.", images, false).at(-1).text).toBe("The page. It cannot be shown to you.");
});
