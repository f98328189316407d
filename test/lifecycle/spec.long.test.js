import { expect, test } from "vitest";
import { until } from "../support/processes.js";
import { manifest, PLAIN } from "../support/projects.js";
import { atOnce, byTurn, held, refusal, write } from "../support/script.js";
import { concern, contents, editByHand, IDEA, specTeam, turnsIn } from "../support/spec.js";
import { inOrder, requestsOf, result, testOf, triage } from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const EMPTY = { "notes.txt": "No code yet.\n" };
const scoring = (score) => ({ completeness: score, consistency: score, depth: score });
const reply = async (run, words, code) => {
  await world.text([words[0], run.id, ...words.slice(1)]);
  return world.json(["wait", run.id], code);
};

test("a worker that is killed in a discussion costs only the reply in flight", async () => {
  world.given(EMPTY);
  const gate = held();
  const slow = inOrder(gate.reply, {});
  world.script(specTeam((view, number) => (view === "risk" && number === 2 ? slow() : {})));
  const { workers } = await world.json(["up"]);
  const { id } = await world.json(["spec", IDEA, "--detach"]);
  await gate.asked;
  const atWork = async () => (await world.json(["status", id])).agents.filter(({ working }) => working).length;
  await until("the other critics", async () => (await atWork()) === 1);
  for (const { pid } of workers) process.kill(pid, "SIGKILL");
  const run = await world.json(["wait", id]);
  expect([run.spec.ready, world.requests.length, requestsOf(world, "critic-risk-2").length]).toEqual([true, 21, 2]);
  expect(world.repo.git("rev-list", "--count", `${run.base}..${run.branch}`)).toBe("8");
});

test("a budget that ends in a discussion has no critic paid twice, in a folder of the repository", async () => {
  const repo = world.given({ "app/notes.txt": "No code yet.\n" });
  world.script(specTeam());
  const failed = await world.json(["-C", "app", "spec", IDEA, "--max-calls", "10"], 1);
  expect([failed.reason.code, failed.spec.documents]).toEqual(["budget", ["research", "brief", "requirements"]]);
  const run = await world.json(["resume", failed.id, "--max-calls", "30"]);
  expect([run.spec.ready, world.requests.length]).toEqual([true, 20]);
  expect(repo.changed(run)).toContain("app/docs/spec/epics.md");
});

test("a gap goes back at once, under 60 all is rewritten, and from 60 only what was flagged", async () => {
  world.given(EMPTY);
  const { architecture } = contents();
  architecture.components[0].requirements = [1];
  const opinions = { 3: scoring(40), 4: { ...scoring(70), concerns: [concern("defect", "epics")] } };
  world.script(
    specTeam((_, number) => opinions[number], {
      "spec-architect": inOrder(result(architecture), result(contents().architecture)),
    }),
  );
  const run = await world.json(["spec", IDEA]);
  expect(turnsIn(world).slice(5)).toEqual([
    ...["spec-architect", "spec-architect-2", "story-writer", "critics-3"],
    ...["brief-writer-2", "requirements-writer-2", "spec-architect-3", "story-writer-2", "critics-4"],
    ...["story-writer-3", "critics-5"],
  ]);
  expect(requestsOf(world, "spec-architect-2")[0].text).toContain("FR-2 has no component.");
  expect(run.spec.ready).toBe(true);
});

test("without consensus a person decides, and a spec that they accept is not called ready", async () => {
  const repo = world.given({ "waggle.yaml": "limits: { reviewRounds: 1 }\n" });
  const missing = { concerns: [concern("missing-requirement", "requirements", "Nobody signs in")] };
  world.script(specTeam((_, number) => ([2, 3, 5, 6].includes(number) ? missing : {})));
  const first = await world.json(["spec", IDEA], 3);
  expect(first.question.text).toMatch(/no consensus on the requirements.*Nobody signs in/s);
  expect(repo.changed(first)).toContain("docs/spec/requirements.md");

  const second = await world.json(["revise", first.id, "The office network is trusted"], 3);
  expect(requestsOf(world, "requirements-writer-3")[0].text).toMatch(/<feedback>\n.*The office network is trusted/);
  expect(second.question.text).toMatch(/^The spec is not ready/);
  const run = await reply(second, ["approve"]);
  expect(run.spec).toMatchObject({ ready: false, readiness: 92 });
  expect(await world.text(["status", run.id])).toMatch(/^Done\. The spec is NOT READY.*Nobody signs in/s);
});

test("after hand edits a resume scores again, and has an added requirement taken in", async () => {
  const repo = world.given({ docs: "A file, where a folder would go.\n" });
  world.script(specTeam());
  const first = await world.json(["spec", IDEA]);
  expect([first.spec.folder, repo.changed(first).includes("docs")]).toEqual([`spec-${first.id}`, false]);
  const path = `${first.spec.folder}/requirements.md`;
  editByHand(repo, first, { [path]: (text) => `${text}\n### NFR-2: Stay up\n`.replaceAll("\n", "\r\n") });
  world.requests.length = 0;
  const run = await world.json(["resume", first.id]);
  expect(turnsIn(world)).toEqual(["requirements-writer-2", "spec-architect-2", "story-writer-2", "critics-4"]);
  expect(world.requests[0].text).toMatch(/edited="by hand".*NFR-2: Stay up/s);
  expect(repo.delivered(run, path).toString()).toMatch(/## Kept from hand edits\n\n.*\n\n> ### NFR-2: Stay up\n$/);
});

test("at the sign-off, feedback is scored, broken stories are not built, and a rejection keeps the spec", async () => {
  const repo = world.given(PLAIN);
  const epics = result(contents().epics);
  world.script(specTeam(undefined, { "story-writer": inOrder(epics, refusal(400, "invalid_request_error"), epics) }));
  const first = await world.json(["run", IDEA, "--pipeline", "lifecycle"], 3);
  world.requests.length = 0;
  await reply(first, ["answer", "Split S1.2"], 1);
  const second = await world.json(["resume", first.id], 3);
  expect(turnsIn(world)).toEqual(["story-writer-2", "critics-4"]);
  editByHand(repo, second, { "docs/spec/epics.md": (text) => text.replace("**MVP:** yes", "**MVP:** maybe") });
  const third = await reply(second, ["approve"], 3);
  expect(third.question.text).toMatch(/cannot be built.*docs\/spec\/epics\.md:\d+: Write "MVP: yes"/s);
  const run = await reply(third, ["reject"], 1);
  expect([run.reason.code, run.children, repo.changed(run).length]).toEqual(["rejected", [], 7]);
});

test("in a repository with no code, the first story brings the checks", async () => {
  const repo = world.given(EMPTY);
  const setUp = atOnce(
    write("package.json", manifest({ test: "node --test" })),
    write("a.test.js", testOf("a", "true")),
  );
  const implementer = byTurn(({ text }) =>
    text.includes("story S1.1 of") ? setUp : write("b.test.js", testOf("b", "true")),
  );
  world.script(specTeam(undefined, { triager: triage("simple"), implementer }));
  const run = await world.json(["run", IDEA, "--pipeline", "lifecycle", "--yes"]);
  expect([run.verified, run.spec.ready]).toEqual([true, true]);
  expect(repo.changed(run)).toEqual(expect.arrayContaining(["a.test.js", "b.test.js", "docs/spec/epics.md"]));
});
