// Whether a turn gets dearer as the conversation or the repository grows.
import { once } from "node:events";
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { median, range } from "../test/support/rig.js";
import { WAGGLE } from "./peers.js";
import { within } from "./report.js";
import { EDITED, lineFor, overheadsOf, rounds, sources, withTrials } from "./trial.js";

const [EARLY, LATE, WINDOW] = [10, 500, 5];
const [SMALL, LARGE, REPLY_MS, TURNS] = [500, 50_000, 1000, 7];
const FLAGS = ["--pipeline", "fast", "--max-calls", "1000", "--skip", "review"];

/** What a turn does, by its number. Each edit is in a folder that the agent has not written to. */
const KINDS = {
  "runs a command": (n) => WAGGLE.bash(`echo ${n}`),
  "edits a file": (n) => WAGGLE.edit(`src/${n}/${n * 50}.js`, lineFor(n * 50), lineFor(-1)),
  "runs a command that adds a file": (n) => WAGGLE.bash(`echo ${n} > src/${n}/new.txt`),
};

export async function measure() {
  return [...(await longConversation()), ...(await largeRepository())];
}

/** Its requests. The first file must end with `value`. */
function secondRun(files, script, value) {
  return withTrials([WAGGLE], sources(files), script, async ([trial]) => {
    const [{ requests }] = await rounds(() => trial.run("Change some numbers", FLAGS), 1);
    trial.assertEdited(requests, value);
    return requests;
  });
}

function alternating({ turn, role }) {
  if (role !== "implementer") throw new Error(`The ${role} was not expected.`);
  if (turn > LATE + WINDOW * 2) return WAGGLE.end();
  return turn % 2 ? WAGGLE.bash(`echo ${turn}`) : WAGGLE.edit(EDITED, lineFor(turn / 2), lineFor(turn / 2 + 1));
}

async function longConversation() {
  const requests = await secondRun(SMALL, alternating, LATE / 2 + WINDOW + 1);
  const overheads = overheadsOf(requests);
  const sending = { [EARLY]: await sendingOf(requests[EARLY]), [LATE]: await sendingOf(requests[LATE]) };
  const around = (turn, odd) =>
    range(WINDOW * 2).map((n) => overheads[turn - WINDOW * 2 + n * 2 + odd] - sending[turn]);
  return ["edits a file", "runs a command"].map((kind, odd) => {
    const samples = { [`turn ${EARLY}`]: around(EARLY, odd), [`turn ${LATE}`]: around(LATE, odd) };
    const measure = `A turn that ${kind}, less the ${sending[EARLY].toFixed(1)} or ${sending[LATE].toFixed(1)} ms that sending its request takes`;
    return { measure, unit: "ms", samples, targets: [within(2, samples, `turn ${LATE}`, [`turn ${EARLY}`])] };
  });
}

/** How long Node alone takes to encode this body and get it to a server. */
async function sendingOf({ body }) {
  let arrived;
  const server = createServer((request, response) =>
    request.resume().on("end", () => {
      arrived = performance.now();
      response.end();
    }),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const times = await rounds(async () => {
    const began = performance.now();
    await (
      await fetch(`http://127.0.0.1:${server.address().port}`, { method: "POST", body: JSON.stringify(body) })
    ).text();
    return arrived - began;
  }, 21);
  server.close().closeAllConnections();
  return median(times);
}

async function slowly({ turn, role }) {
  await sleep(REPLY_MS);
  if (role !== "implementer") return { calls: [{ name: "submit", args: { findings: [] } }] };
  // The first turn may have to wait for the workspace.
  const reply = turn ? Object.values(KINDS)[Math.floor((turn - 1) / TURNS)] : () => WAGGLE.bash("true");
  return reply?.((turn - 1) % TURNS) ?? WAGGLE.end();
}

async function largeRepository() {
  const overheads = {};
  for (const files of [SMALL, LARGE]) {
    overheads[`${files} files`] = overheadsOf(await secondRun(files, slowly, -1)).slice(1);
  }
  return Object.keys(KINDS).map((kind, index) => {
    const ofKind = ([name, all]) => [name, all.slice(index * TURNS, (index + 1) * TURNS)];
    const samples = Object.fromEntries(Object.entries(overheads).map(ofKind));
    const targets = [within(2, samples, `${LARGE} files`, [`${SMALL} files`])];
    return { measure: `With 1 s replies, a turn that ${kind}`, unit: "ms", samples, targets };
  });
}
