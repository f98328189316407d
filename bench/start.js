// The wait before anything happens.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { CLI } from "../test/support/rig.js";
import { PEERS, PI, WAGGLE } from "./peers.js";
import { samplesOf, within } from "./report.js";
import { EDITED, lineFor, ROUNDS, rounds, sources, withTrials } from "./trial.js";

const FILES = 500;
const [COLD, BARE] = ["Waggle, from a stopped stack", "node -e 0"];

const script = ({ turn }, harness) => (turn ? harness.end() : harness.edit(EDITED, lineFor(0), lineFor(1)));

export function measure() {
  return withTrials([WAGGLE, ...PEERS], sources(FILES), script, async (trials) => {
    const [waggle] = trials;
    const starts = await rounds(async () => {
      const round = {};
      for (const trial of trials) round[trial.name] = await toRequests(trial);
      return round;
    });
    const [warm, second] = [0, 1].map((index) => samplesOf(starts, index));
    const commands = samplesOf(await rounds(() => commandsOf(waggle.rig), ROUNDS * 4));
    const coldStarts = await rounds(async () => {
      await waggle.rig.stop();
      const [peer] = await toRequests(trials.find(({ harness }) => harness === PI));
      return { [COLD]: (await toRequests(waggle))[0], [PI.name]: peer };
    });
    const [cold, peers] = [samplesOf(coldStarts), PEERS.map(({ name }) => name)];
    return [
      row("Command to first model request, stack running", warm, within(1, warm, WAGGLE.name, peers)),
      row("The same to the second request, after an edit", second),
      row("Command to first model request, stack stopped", cold, within(2, cold, COLD, [PI.name])),
      row("Commands", commands, within(2, commands, "--help", [BARE]), within(5, commands, "status", [BARE])),
    ];
  });
}

const row = (measure, samples, ...targets) => ({ measure, unit: "ms", samples, targets });

async function toRequests(trial) {
  const { began, requests } = await trial.run("Change a number");
  trial.assertEdited(requests, 1);
  return requests.map(({ arrivedMs }) => arrivedMs - began);
}

async function commandsOf({ repo, env }) {
  const node = async (...args) => {
    const began = performance.now();
    await promisify(execFile)(process.execPath, args, { cwd: repo.path, env });
    return performance.now() - began;
  };
  return { [BARE]: await node("-e", "0"), "--help": await node(CLI, "--help"), status: await node(CLI, "status") };
}
