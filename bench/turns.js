// What each harness costs around a model that answers at once.
import { median, range } from "../test/support/rig.js";
import { PEERS, WAGGLE } from "./peers.js";
import { samplesOf, within } from "./report.js";
import { EDITED, lineFor, overheadsOf, rounds, sources, withTrials } from "./trial.js";

const [FILES, TURNS] = [500, 15];
const namesOf = (peers) => peers.map(({ name }) => name);

function script({ turn }, harness) {
  if (turn < TURNS) return harness.bash(`echo $((${turn} + 1000))`);
  if (turn < TURNS * 2) return harness.edit(EDITED, lineFor(turn - TURNS), lineFor(turn - TURNS + 1));
  return turn < TURNS * 3 ? harness.bash(`sed -i s/${turn - TURNS}/${turn - TURNS + 1}/ ${EDITED}`) : harness.end();
}

export async function measure() {
  const results = await withTrials([WAGGLE, ...PEERS], sources(FILES), script, (trials) =>
    rounds(async () => {
      const round = {};
      for (const trial of trials) round[trial.name] = await timesOf(trial);
      return round;
    }),
  );
  const of = (time) => samplesOf(results, time);
  const turnRow = (measure, samples) => ({
    ...{ measure, unit: "ms", samples },
    targets: [
      within(0.5, samples, WAGGLE.name, namesOf(PEERS.filter(({ isSandboxed }) => isSandboxed))),
      within(2, samples, WAGGLE.name, namesOf(PEERS)),
    ],
  });
  return [
    turnRow("A turn that runs a command", of("command")),
    turnRow("A turn that edits a file", of("edit")),
    turnRow("A turn that runs a command which changes a file", of("change")),
    {
      measure: "Last reply to exit, in which Waggle commits, checks, signs and delivers",
      unit: "ms",
      samples: of("end"),
    },
  ];
}

async function timesOf(trial) {
  const { requests, ended } = await trial.run("Change some numbers");
  trial.assertEdited(requests, TURNS * 2);
  if (!range(TURNS).every((turn) => requests[turn + 1].news.includes(`${turn + 1000}`)))
    throw new Error(`${trial.name} did not run the commands: ${requests[1].news}`);
  const overheads = overheadsOf(requests);
  const [command, edit, change] = range(3).map((part) => median(overheads.slice(part * TURNS, (part + 1) * TURNS)));
  return { command, edit, change, end: ended - requests.at(-1).answeredMs };
}
