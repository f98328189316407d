import { expect, test } from "vitest";
import { scored } from "../support/frontend.js";
import { config, PLAIN } from "../support/projects.js";
import { bash, byTurn, write } from "../support/script.js";
import { findings, givenTeam, inOrder, outcomesOf, plan, requestsOf, resolving, runAs } from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const STYLE = byTurn(write("form.css", "form { margin: 0 }\n"));
const TOUCH = resolving("fixed", bash("echo /\\* $RANDOM$RANDOM \\*/ >> form.css"));
const judged = (code) => runAs(world, "fast", code, "--with", "ui-reviewer");

test("an 8 passes at once, and the specialist is told where the tokens are", async () => {
  const team = {
    architect: () => plan([{ id: "form", files: ["form.css"], specialist: "frontend" }]),
    frontend: STYLE,
    "ui-reviewer": () => scored(8),
  };
  givenTeam(world, team, {
    ...PLAIN,
    "web/base.css": ":root {\n  --ink: black;\n}\n",
    "web/a.css": "a { color: var(--ink) }",
  });
  expect((await runAs(world, "standard", 0, "--yes")).findings).toEqual([]);
  expect(requestsOf(world, "frontend")[0].text).toContain("design tokens seem to be in web/base.css. ");
  expect(await world.text(["report"])).toMatch(/scores 8 of 10 .*, and passes\./);
});

test("a 5 fails the run, whatever the fixer says and though the scores are then left out; a resume can pass", async () => {
  givenTeam(world, {
    implementer: STYLE,
    "ui-reviewer": inOrder(scored(5), scored(5), findings(), scored(9)),
    fixer: TOUCH,
  });
  const run = await judged(1);
  expect(run).toMatchObject({ reason: { code: "review" }, findings: [{ severity: "high", status: "open" }] });
  expect(outcomesOf(await world.json(["resume", run.id]))).toEqual(["F1 fixed"]);
});

test("a critical violation that the change adds holds back even a 10, under a strict content security policy", async () => {
  const head = `<meta http-equiv="Content-Security-Policy" content="default-src 'none'">`;
  const page = (body) => `<!doctype html><html lang="en">${head}<title>Form</title><main><h1>Form</h1>${body}</main>`;
  const probe = { name: "page", type: "browser", steps: [{ see: "Form" }] };
  const team = {
    implementer: byTurn(write("index.html", page('<input id="name">'))),
    "ui-reviewer": () => scored(10),
    fixer: resolving("fixed", write("index.html", page('<label>Name <input id="name"></label>'))),
  };
  givenTeam(world, team, {
    "index.html": page(""),
    "waggle.yaml": config(probe, { serve: "python3 -m http.server $PORT" }),
  });
  expect(outcomesOf(await judged(0))).toEqual(["F1 fixed"]);
  expect(requestsOf(world, "fixer")[0].text).toContain('Critical: on the page of "page", label (critical)');
  expect(requestsOf(world, "ui-reviewer")[1].text).toContain('"page" left finds nothing');
});
