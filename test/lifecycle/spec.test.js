import { expect, test } from "vitest";
import { PLAIN } from "../support/projects.js";
import { byTurn, refusal, write } from "../support/script.js";
import { concern, contents, editByHand, IDEA, specTeam, turnsIn } from "../support/spec.js";
import { inOrder, requestsOf, result, stagesOf, triage } from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const inSpec = (...names) => names.map((name) => `docs/spec/${name}.md`);

test("a spec survives a failure, is delivered with its scores, and is revised with hand edits kept", async () => {
  const repo = world.given({ "notes.txt": "No code yet.\n" });
  const read = (run, name) => repo.delivered(run, inSpec(name)[0]).toString();
  const dangling = contents().epics;
  dangling.epics[0].stories[0].requirements = [9];
  world.script(
    specTeam((view, number) => (number === 3 && view === "risk" ? { rating: 1, depth: 40 } : {}), {
      "spec-architect": inOrder(refusal(400, "invalid_request_error"), result(contents().architecture)),
      "story-writer": inOrder(result(dangling), result(contents().epics)),
    }),
  );
  const failed = await world.json(["spec", IDEA], 1);
  expect(repo.changed(failed)).toEqual(inSpec("README", "brief", "requirements", "research"));
  expect(failed.spec).toMatchObject({ ready: false, readiness: null });
  expect(read(failed, "README")).toMatch(/NOT BEEN SCORED/);

  world.requests.length = 0;
  const run = await world.json(["resume", failed.id]);
  expect(turnsIn(world)).toEqual(["spec-architect", "story-writer", "critics-3"]);
  expect(requestsOf(world, "story-writer")[1].news).toContain("S1.1 refers to FR-9, which does not exist");
  expect(run.spec).toMatchObject({ ready: true, readiness: 90, scores: { traceability: 100, depth: 80 }, gaps: [] });
  expect(run.spec.discussions[2].dissent).toEqual([
    "The risk critic rates it 1 of 5.",
    "The critics disagree: their ratings run from 1 to 4.",
  ]);
  expect(read(run, "README")).toContain("| FR-1: Book | Must | G1 | C1, C2 | S1.1, S1.2, S1.3 | in part |");
  expect(read(run, "architecture")).toContain('C1 -->|"keeps bookings"| C2');
  expect(read(run, "adr/0001-use-sqlite")).toContain("| Postgres | More to run |");

  const own = editByHand(repo, run, {
    "docs/spec/brief.md": (text) => text.replace("Catering", "Catering and parking"),
    "docs/spec/epics.md": (text) =>
      text.replace("- Book a room is tested", "- A booking can be made with the keyboard alone"),
  });
  world.requests.length = 0;
  const revised = await world.json(["revise", run.id, "The data model needs a table of rooms"]);
  expect(turnsIn(world)).toEqual(["spec-architect-2", "story-writer-2", "critics-4"]);
  expect(world.requests[0].text).toMatch(/Catering and parking.*<feedback>\n.*a table of rooms/s);
  expect([revised.branch, revised.spec.readiness]).toEqual([run.branch, 92]);
  expect(repo.git("merge-base", own, revised.head)).toBe(own);
  expect(read(revised, "brief")).toContain("Catering and parking");
  expect(read(revised, "epics")).toMatch(/## Kept from hand edits.*> - A booking can be made with the keyboard alone/s);
  expect(await world.text(["report", run.id])).toMatch(/ready, with a readiness of 92.*\| brief\.md .*edited by hand/s);
});

test("--yes never passes a spec that its critics do not, and an earlier spec stays", async () => {
  const repo = world.given({ "docs/spec/brief.md": "Ours.\n", "waggle.yaml": "limits: { reviewRounds: 1 }\n" });
  const risky = { concerns: [concern("high-risk", "epics", "Nothing backs up the ledger")] };
  const unclear = { concerns: [concern("defect", "requirements", "FR-1 has two meanings")] };
  world.script(specTeam((view, number) => (view === "risk" && number > 1 ? (number > 2 ? risky : unclear) : {})));
  const run = await world.json(["spec", IDEA, "--yes"], 1);
  expect(turnsIn(world).slice(-7)).toEqual([
    "critics-2",
    "requirements-writer-2",
    "spec-architect",
    "story-writer",
    "critics-3",
    "story-writer-2",
    "critics-4",
  ]);
  expect(requestsOf(world, "requirements-writer-2")[0].text).toContain("FR-1 has two meanings");
  expect(requestsOf(world, "spec-architect")[0].text).not.toContain("FR-1 has two meanings");
  expect(requestsOf(world, "story-writer-2")[0].text).toContain("Nothing backs up the ledger");
  expect(run.reason).toEqual({
    code: "review",
    message: expect.stringContaining("High risk (risk): Nothing backs up"),
  });
  expect([run.spec.ready, run.spec.readiness, stagesOf(run).readiness]).toEqual([false, 92, "failed"]);
  expect(run.spec.folder).toMatch(/^docs\/spec\/a-booking-page/);
  expect(repo.changed(run).filter((path) => !path.startsWith(`${run.spec.folder}/`))).toEqual([]);
  expect(repo.delivered(run, `${run.spec.folder}/README.md`).toString()).toContain("NOT READY");

  world.requests.length = 0;
  expect(await world.refused(["revise", run.id, "More", "--on", "colour"])).toMatch(/--on takes a document/);
  expect(await world.refused(["spec", " "])).toMatch(/The idea is empty/);
});

test("the lifecycle builds the MVP once it is approved, as a person has edited it", async () => {
  const repo = world.given(PLAIN);
  const implementer = byTurn(({ text }) => write(`${text.match(/This is story (S[\d.]+\d)/)[1]}.txt`, "Built.\n"));
  world.script(specTeam(undefined, { triager: triage("simple"), implementer }));
  const waiting = await world.json(["run", IDEA, "--pipeline", "lifecycle"], 3);
  expect(waiting.question.text).toMatch(/is ready.*S1\.1 Keep bookings\n- S1\.2 Book a room\n\n/s);
  expect(waiting.children).toEqual([]);

  const own = editByHand(repo, waiting, {
    "docs/spec/epics.md": (text) => text.replace("Book a room is tested", "It works by keyboard"),
  });
  await world.text(["approve", waiting.id]);
  const run = await world.json(["wait", waiting.id]);
  expect([run.verified, run.branch, run.children.length]).toEqual([true, waiting.branch, 2]);
  expect(repo.changed(run).filter((path) => !path.startsWith("docs/spec/"))).toEqual(["S1.1.txt", "S1.2.txt"]);
  expect(repo.git("merge-base", own, run.head)).toBe(own);
  expect(requestsOf(world, "implementer").at(-1).text).toMatch(/S1\.1\.txt.*It works by keyboard/s);
  expect(run.spec).toMatchObject({ ready: false, readiness: null });
});
