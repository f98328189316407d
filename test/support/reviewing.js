import { config } from "./projects.js";
import { givenTeam } from "./team.js";

export const UNSAFE = "exports.run = (text) => eval(text);\n";
export const SAFE = "exports.run = (text) => JSON.parse(text);\n";

/** A repository on `trunk`, with a person's branch `work` that adds these files. Returns that branch's commit. */
export function givenBranch(world, scripts, { files = { "run.js": UNSAFE }, base = checked("true") } = {}) {
  const repo = givenTeam(world, scripts, base);
  repo.git("checkout", "-qb", "work");
  const commit = repo.commit(files);
  repo.git("checkout", "-q", "trunk");
  return commit;
}

export const checked = (run, more) => ({ "waggle.yaml": config({ run }, { setup: undefined, ...more }) });

export const branchesOf = ({ repo }) => repo.git("for-each-ref", "--format=%(refname:short)", "refs/heads").split("\n");
