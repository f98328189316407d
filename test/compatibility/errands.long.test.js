import { expect, test } from "vitest";
import { openStored, recordsOf, versions } from "../support/fixture.js";
import { SCRIPTS } from "../support/fixture-errands.js";
import { useWorld } from "../support/world.js";

const world = useWorld({ fresh: true });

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
    for (const { id, pipeline, question } of waiting) {
      await world.text(question.kind === "clarification" ? ["answer", id, "Any"] : ["approve", id, "--yes"]);
      const { status, reason } = JSON.parse((await world.waggle(["wait", id, "--json"])).out);
      ends[pipeline] = reason ?? status;
    }
    const pipelines = ["analyze", "plan", "review", "lifecycle", "batch", "enterprise", "release"];
    expect(ends).toEqual(Object.fromEntries(pipelines.map((pipeline) => [pipeline, "done"])));
    // What was paid for before is not asked for again.
    const again = world.requests.filter(({ role }) => /^(explorer|designer|spec-critic)$/.test(role));
    expect(again.map(({ run, agent }) => `${run} ${agent}`)).toEqual([]);
  },
  600_000,
);
