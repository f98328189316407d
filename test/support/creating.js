// Words for scripting a new project.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Repository } from "./repository.js";
import { atOnce, byTurn, submit, write } from "./script.js";
import { triage } from "./team.js";

export const SPEC = "# Words\n\nA tool that knows some words.\n";

/** Its check needs no Node, and fails where there is no project. */
export const SCAFFOLD = write("test.sh", "! grep -rqs broken words\n");

/** A feature that passes once `words/WORD` says so. */
export const feature = (word, more) => ({
  title: `Know ${word}`,
  description: `It knows ${word}.`,
  steps: [`Ask for ${word}`],
  dependsOn: [],
  check: `grep -q known words/${word}`,
  ...more,
});

export const scaffolded = (features, more) =>
  submit({ checks: [{ name: "test", run: "sh test.sh" }], features, ...more });

export const wordOf = ({ text }) => text.match(/<task>\nKnow (\w+)/)?.[1];
export const learn = (request) => write(`words/${wordOf(request)}`, "known\n");

/** A team that builds these features. `script` may be called again, with other roles' scripts. */
export function scriptTeam(world, features, scripts) {
  world.script({
    initializer: byTurn(atOnce(SCAFFOLD, scaffolded(features))),
    triager: triage("simple"),
    implementer: byTurn((request) => atOnce(learn(request), submit())),
    "docs-writer": byTurn(atOnce(write("README.md", "# Words\n"), submit())),
    ...scripts,
  });
}

/** A folder with these files and no repository, in which the world's commands then run. */
export function givenFolder(world, files = { "spec.md": SPEC }) {
  world.repo = new Repository(world.folder("project"), world.env);
  world.repo.write(files);
  return world.repo;
}

export const fileIn = ({ path }, name) => readFileSync(join(path, name), "utf8");
export const marksIn = (text) => JSON.parse(text).features.map(({ passes }) => passes);
export const tagsOf = (repo) => repo.git("tag", "--sort=version:refname").split("\n").filter(Boolean);
