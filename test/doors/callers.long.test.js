import { expect, onTestFailed, test } from "vitest";
import { reviseRun } from "../../client/steer/resume.ts";
import { subjects } from "../../infra/bus/layout.ts";
import { mcpOnStdio } from "../support/mcp-client.js";
import { MEND, TASK } from "../support/projects.js";
import { ask, bash, held, submit, write } from "../support/script.js";
import { serve } from "../support/serving.js";
import { inOrder } from "../support/team.js";
import { project, until, useTracking } from "../support/tracking.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const tracking = useTracking(world);

const statusesOf = (answers) => answers.map(({ status }) => status).sort();

/** Only a run that was started at a terminal stalls. */
async function stalled({ api }, ...then) {
  world.script({ implementer: inOrder(...Array(5).fill(bash("true")), ...then) });
  const { id } = await tracking.start({ pr: false, isAttended: true });
  expect((await api(`/api/runs/${id}/wait`)).question.kind).toBe("stall");
  return id;
}

/** `sent` waits for orders that have these words, which the worker does not act on before `release`. */
async function holdWorker() {
  const [{ pid }] = (await world.json(["up"])).workers;
  const { nats } = (await tracking.client()).bus.connection;
  const orders = [];
  nats.subscribe(subjects.orders("default"), { callback: (_, order) => orders.push(order.string()) });
  await nats.flush();
  const release = () => void process.kill(pid, "SIGCONT");
  onTestFailed(release);
  process.kill(pid, "SIGSTOP");
  return { release, sent: (...words) => until(() => words.every((each) => orders.join().includes(each))) };
}

test("of two answers to one question, the one that is not taken is refused, at whichever server", async () => {
  world.given(project(), ask("Which?"), MEND);
  const servers = [await serve(world), await serve(world)];
  const [{ api }] = servers;
  const { id } = await api("/api/runs", { task: TASK, pipeline: "fast" });
  const { question } = await api(`/api/runs/${id}/wait`);
  const texts = ["The red one.", "The blue one."];
  const worker = await holdWorker();
  const answering = servers.map(({ call }, index) =>
    call(`/api/runs/${id}/answer`, { choice: "answer", text: texts[index], question: question.id }),
  );
  await worker.sent(...texts);
  worker.release();
  const answers = await Promise.all(answering);
  expect(statusesOf(answers)).toEqual([200, 409]);
  await api(`/api/runs/${id}/wait`);
  expect(world.requests[1].news).toContain(texts[answers.findIndex(({ status }) => status === 200)]);
});

test("a stall takes one of two answers, and a finished run one revision from whichever server", async () => {
  world.given(project());
  const server = await serve(world);
  const id = await stalled(server, MEND, submit());
  const atOnce = (action, ...bodies) =>
    Promise.all(bodies.map((body) => server.call(`/api/runs/${id}/${action}`, body)));
  const answers = await atOnce("answer", { choice: "answer", text: "Multiply." }, { choice: "approve" });
  expect(statusesOf(answers)).toEqual([200, 409]);
  expect(await server.api(`/api/runs/${id}/wait`)).toMatchObject({ status: "done", verified: true });
  const again = await server.call(`/api/runs/${id}/resume`, {});
  expect(decodeURIComponent(again.headers.get("x-waggle-notices"))).toContain("is done already");

  const { reply } = held();
  world.script({ implementer: reply, fixer: reply });
  const [client, other] = [await tracking.client(), await serve(world)];
  const finished = await client.find(id);
  const revising = [server, server, other].map(({ call }, index) =>
    call(`/api/runs/${id}/revise`, { text: `Add note ${index}.` }),
  );
  const revisions = await Promise.all(revising);
  expect(statusesOf(revisions)).toEqual([200, 409, 409]);
  await expect(reviseRun(client, finished, "Too late.", {}, world.root)).rejects.toThrow("Someone else is restarting");
  expect((await client.find(id)).revision).toBe(`Add note ${revisions.findIndex(({ status }) => status === 200)}.`);
});

test("a cancel that meets a resume cancels the run", async () => {
  world.given(project());
  const server = await serve(world);
  const id = await stalled(server, held().reply);
  const act = (action) => server.api(`/api/runs/${id}/${action}`, {});
  const worker = await holdWorker();
  const resuming = act("resume");
  await worker.sent(id);
  const cancelling = act("cancel");
  await resuming;
  worker.release();
  expect((await cancelling).status).toBe("cancelled");
  expect(await tracking.state({ id })).toMatchObject({ attempt: 2, status: "cancelled" });
});

test("a wait can go on past an open pull request", async () => {
  const hosted = await tracking.given(project(), MEND, write("note.txt", "A note.\n"));
  await hosted.openIssue({ title: TASK, body: "It adds." });
  const { call } = await mcpOnStdio(world);
  const { id: run } = await call("start_run", { issue: "1", pr: true, pipeline: "fast" });
  const { status, pullRequest } = await call("wait_for_run", { run });
  expect([status, pullRequest.state]).toEqual(["running", "open"]);
  const ending = call("wait_for_run", { run, untilPullRequest: false });
  await tracking.looks(hosted, pullRequest.number);
  await hosted.closePull(pullRequest.number);
  expect((await ending).status).toBe("cancelled");
});
