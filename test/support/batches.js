// Words for scripting a batch.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { config } from "./projects.js";
import { byTurn } from "./script.js";

/** Its check runs every script in `test/`, and needs no Node. */
export const SCRIPTS = {
  "lib.sh": "greet() { echo hello; }\n",
  "test/lib.sh": '. ./lib.sh; test "$(greet)" = hello\n',
  "waggle.yaml": config(
    { run: 'for each in test/*.sh; do sh -e "$each" || exit 1; done' },
    { setup: undefined, limits: { repairs: 1 } },
  ),
};

/** Writes a YAML backlog. A task is its text, or an object. Its id is its first word in lower case. */
export function backlog(world, ...tasks) {
  const whole = ({ task, ...rest }) => ({ id: task.split(" ")[0].toLowerCase(), task, pipeline: "fast", ...rest });
  const file = join(world.folder(), "backlog.yaml");
  writeFileSync(file, JSON.stringify({ tasks: tasks.map((task) => whole(task.task ? task : { task })) }));
  return file;
}

/** The turns of each task's agent, by the task's id. */
export function byTaskId(turns) {
  return (request) => byTurn(...[turns[request.run.split("-")[0]] ?? []].flat())(request);
}

export const requestsFor = (world, id) => world.requests.filter(({ run }) => run.startsWith(`${id}-`));
export const statusesOf = (run) => Object.fromEntries(run.tasks.map(({ id, status }) => [id, status]));
export const runOf = (run, id) => run.tasks.find((task) => task.id === id).run;
