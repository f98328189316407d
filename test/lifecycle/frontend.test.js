import { expect, test } from "vitest";
import { scored } from "../support/frontend.js";
import { bash, byTurn, write } from "../support/script.js";
import { givenTeam, inOrder, plan, requestsOf, resolving, runAs } from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();

test("the specialist writes tokens first, and a 7 goes back once and then passes with a warning", async () => {
  givenTeam(world, {
    architect: () => plan([{ id: "form", files: ["form.css"] }]),
    frontend: byTurn(write("form.css", "form { margin: 0 }\n")),
    "ui-reviewer": inOrder(scored(7), scored(6)),
    fixer: resolving("fixed", bash("echo 'p { margin: 0 }' >> form.css")),
  });
  const run = await runAs(world, "standard", 0, "--yes");
  expect(requestsOf(world, "frontend")[0].text).toContain("No design tokens were found");
  expect(requestsOf(world, "fixer")[0].text).toContain("scores 7 of 10");
  expect(requestsOf(world, "ui-reviewer")).toHaveLength(2);
  expect(JSON.stringify(requestsOf(world, "reviewer")[0].body.tools)).not.toContain("scores");
  expect(run.findings).toMatchObject([
    { title: "The interface is below the mark", status: "deferred", note: expect.stringContaining("with warnings") },
  ]);
  expect(await world.text(["report"])).toContain("No page was seen, as no browser probe is configured.");
});
