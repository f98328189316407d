import { expect, test } from "vitest";
import { openStored, recordsOf, versions } from "../support/fixture.js";
import { SCRIPTS } from "../support/fixture-errands.js";
import { useWorld } from "../support/world.js";

const world = useWorld({ fresh: true });

/** Agrees to whatever the run asks. Returns its last status, or why it has failed. */
async function endOf({ id, question, status, reason }) {
  if (!question) return reason ?? status;
  await world.text(question.kind === "clarification" ? ["answer", id, "Any"] : ["approve", id]);
  return endOf(JSON.parse((await world.waggle(["wait", id, "--json"])).out));
}

test.each(versions())(
  "the errands of version %s can be read, and those that wait go on to their end",
  async (version) => {
    world.script(SCRIPTS);
    const printed = await openStored(world, version, "errands");
    for (const { args, out } of printed) {
      // An open gap becomes overdue as time passes.
      const stored = recordsOf(out.replace(/"overdue": ?false,/, ""));
      expect(recordsOf(await world.text(args)), `${args}`).toMatchObject(stored);
    }

    await world.text(["up"]);
    const waiting = recordsOf(printed[0].out).filter(({ status, parent }) => status === "waiting" && !parent);
    const ends = {};
    for (const run of waiting) ends[run.pipeline] = await endOf(run);
    const pipelines = ["analyze", "plan", "review", "lifecycle", "batch", "enterprise", "release"];
    expect(ends).toEqual(Object.fromEntries(pipelines.map((pipeline) => [pipeline, "done"])));
    // What was paid for before is not asked for again.
    const again = world.requests.filter(({ role }) => /^(explorer|designer|spec-critic)$/.test(role));
    expect(again.map(({ run, agent }) => `${run} ${agent}`)).toEqual([]);
  },
  600_000,
);
