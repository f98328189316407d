// Where the time of a start and of a turn goes, from the moments at which NATS passes on what Waggle sends it.
import { connect } from "nats";
import { median, range } from "../test/support/rig.js";
import { WAGGLE } from "./peers.js";
import { samplesOf } from "./report.js";
import { EDITED, lineFor, rounds, sources, withTrials } from "./trial.js";

const [FILES, TURNS] = [500, 15];

/** Each phase ends at the first message that its pattern matches, and the last one at the model's request. */
const START = {
  "Node, loading, git, reading the configuration": /^\$JS\.API\.STREAM\.INFO\.WAGGLE_EVENTS/,
  "storing the task": /^waggle\.orders/,
  "Temporal starts the workflow": /^waggle\.events\..*"type":"run"/,
  "the step that prepares": /"name":"intake","status":"done"/,
  "Temporal starts the agent's step": /^\$JS\.API\.STREAM\.MSG\.GET\.WAGGLE_JOURNALS/,
  "the opening, journal, budget and request": null,
};
const EDIT = {
  "reading the reply": /^waggle\.journal.*"type":"reply"/,
  "journaling it": /^\$JS\.API\.STREAM\.MSG\.GET\.KV_waggle_spend/,
  "the sandbox's read and write, and the files' times": /^\$JS\.API\.STREAM\.MSG\.GET\.OBJ/,
  "storing the snapshot": /^waggle\.journal.*"type":"result"/,
  "journaling the result": /^\$JS\.API\.STREAM\.MSG\.GET\.WAGGLE_CHANNELS/,
  "mail, budget, the fleet's pace, the request": null,
};

const script = ({ turn }) => (turn < TURNS ? WAGGLE.edit(EDITED, lineFor(turn), lineFor(turn + 1)) : WAGGLE.end());

export function measure() {
  return withTrials([WAGGLE], sources(FILES), script, async ([trial]) => {
    const { host, username } = new URL((await trial.rig.json(["up"])).nats.url);
    const [nats, heard] = [await connect({ servers: host, token: username }), []];
    const callback = (_, message) =>
      heard.push({ at: performance.now(), text: `${message.subject} ${message.string()}` });
    for (const subject of ["waggle.>", "$JS.API.>"]) nats.subscribe(subject, { callback });
    const runs = await rounds(() => trial.run("Change a number")).finally(() => nats.close());
    const starts = runs.map(({ began, requests }) => phasesOf(START, heard, began, requests[0].arrivedMs));
    const edits = runs.map(({ requests }) => {
      const turns = range(TURNS).map((n) => phasesOf(EDIT, heard, requests[n].answeredMs, requests[n + 1].arrivedMs));
      return Object.fromEntries(Object.entries(samplesOf(turns)).map(([name, times]) => [name, median(times)]));
    });
    return [
      { measure: "Profile of the wait for the first request", unit: "ms", samples: samplesOf(starts) },
      { measure: "Profile of a turn that edits a file", unit: "ms", samples: samplesOf(edits) },
    ];
  });
}

function phasesOf(phases, heard, began, ended) {
  const times = {};
  let from = began;
  for (const [name, pattern] of Object.entries(phases)) {
    const to = pattern ? heard.find(({ at, text }) => at >= from && pattern.test(text))?.at : ended;
    if (to === undefined) throw new Error(`Nothing was heard to end "${name}".`);
    [times[name], from] = [to - from, to];
  }
  return times;
}
