// A batch of many trivial tasks: whether time, memory and history stay level from its first tasks to its last.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Rig, range } from "../test/support/rig.js";
import { atOnce, submit, write } from "../test/support/script.js";
import { historiesOf } from "../test/support/temporal.js";

const TASKS = Number(process.argv[2] ?? 1000);
const TENTH = Math.ceil(TASKS / 10);
const marks = [];
const pids = {};

const megabytesOf = (pid) =>
  Math.round(readFileSync(`/proc/${pid}/status`, "utf8").match(/RssAnon:\s+(\d+)/)[1] / 1024);

const rig = await Rig.open(
  { "waggle.yaml": 'checks: [{ name: test, run: "test -d notes" }]', "notes/0.txt": "0\n" },
  ({ text }) => {
    rig.model.requests.length = 0;
    const [, number] = text.match(/Write note (\d+)/);
    if (number % TENTH === 0) mark(number);
    return atOnce(write(`notes/${number}.txt`, `${number}\n`), submit());
  },
);

function mark(number) {
  marks.push({
    at: performance.now(),
    ...Object.fromEntries(Object.entries(pids).map(([name, pid]) => [name, megabytesOf(pid)])),
  });
  const [{ at, ...memory }, before] = [marks.at(-1), marks.at(-2)];
  const pace = before ? `${Math.round((at - before.at) / TENTH)} ms a task, ` : "";
  console.log(
    `task ${number}: ${pace}${Object.entries(memory)
      .map(([name, size]) => `${name} ${size} MB`)
      .join(", ")}`,
  );
}

try {
  const { temporal, nats, workers } = await rig.json(["up"]);
  Object.assign(pids, { worker: workers[0].pid, temporal: temporal.pid, nats: nats.pid });
  const file = join(rig.root, "backlog.txt");
  writeFileSync(
    file,
    range(TASKS)
      .map((index) => `Write note ${index + 1}\n`)
      .join(""),
  );
  mark(0);
  const run = await rig.json(["batch", file, "--pipeline", "fast", "--max-calls", String(TASKS)]);
  const changed = rig.repo.changed(run).length;
  console.log(
    `${run.status}, verified: ${run.verified}, ${run.children.length} runs, ${changed} files, ${run.usage.calls} calls`,
  );
  const tenthMs = (index) => marks[index].at - marks[index - 1].at;
  const last = marks.length - 1;
  console.log(
    `last tenth against the second: time ${(tenthMs(last) / tenthMs(2)).toFixed(2)}, worker's memory ${(marks[last].worker / marks[2].worker).toFixed(2)}`,
  );
  const histories = await historiesOf(temporal.address, run.id);
  const most = (field) => Math.max(...histories.map((history) => history[field]));
  console.log(
    `${histories.length} histories, the largest of ${most("events")} events and ${Math.round(most("bytes") / 1024)} KiB`,
  );
  process.exitCode = Number(!run.verified || changed !== TASKS);
} finally {
  await rig.close();
}
