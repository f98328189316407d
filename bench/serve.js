// The HTTP API with 10,000 runs and a transcript of 5,000 entries, against the same with 50 runs and 200 entries.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect } from "nats";
import { CLI, median, Rig, range } from "../test/support/rig.js";
import { atOnce, submit, write } from "../test/support/script.js";
import { megabytesOf } from "./measure.js";

const SIZES = [
  { runs: 50, entries: 200 },
  { runs: Number(process.argv[2] ?? 10_000), entries: 5000 },
];
const TOKEN = "a-token-for-the-benchmark";
const ROUNDS = 5;

const rig = await Rig.open({ "waggle.yaml": 'checks: [{ name: test, run: "true" }]' }, () =>
  atOnce(write("note.txt", "A note.\n"), submit()),
);

/** Copies of a real run, and more turns in its journal. */
async function grow(nats, id, from, to) {
  const streams = nats.jetstream();
  const table = await streams.views.kv("waggle_runs", { bindOnly: true });
  const state = (await table.get(id)).json();
  const copy = (n) => ({ ...state, id: `copy-${n}`, title: `Copy ${n}`, createdAt: new Date(1e12 + n).toISOString() });
  for (let n = from.runs; n < to.runs; n++) await table.put(`copy-${n}`, JSON.stringify(copy(n)));
  for (let n = from.runs; n < to.runs; n++)
    await Promise.all(tracesOf(`copy-${n}`).map((each) => streams.publish(...each)));
  const usage = { calls: 1, inputTokens: 0, cachedTokens: 0, outputTokens: 0, knownUsd: 0, unpricedCalls: 0 };
  for (let n = from.entries; n < to.entries; n += 2) {
    const calls = [{ id: `call-${n}`, name: "bash", args: { command: `cat module-${n}.js` } }];
    const text = range(40).map((line) => `export const value${line} = compute(${n}, ${line});`);
    for (const entry of [
      { type: "reply", reply: { raw: null, text: `Now module ${n}.`, calls, truncated: false, usage } },
      { type: "result", callId: `call-${n}`, text: text.join("\n"), isError: false },
    ])
      await streams.publish(`waggle.journal.${id}.implementer`, JSON.stringify({ format: 1, ...entry }));
  }
}

/** What a small run leaves beside its state: the events that metrics read, and messages on its channel. */
function tracesOf(id) {
  const message = JSON.stringify({ format: 1, from: "waggle", to: null, type: "info", body: "A stage.", data: null });
  return [
    ...["running", "done"].map((status) => [`waggle.events.${id}`, JSON.stringify({ format: 1, type: "run", status })]),
    ...range(12).map((n) => [`waggle.channel.${Buffer.from(id).toString("base64url")}.${n}`, message]),
  ];
}

async function timed(work) {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

async function measure(id) {
  const env = { ...rig.env, WAGGLE_TOKEN: TOKEN };
  const server = spawn(process.execPath, [CLI, "serve", "--port", "0", "--json"], { env, cwd: rig.repo.path });
  try {
    const { url } = JSON.parse(await once(server.stdout, "data"));
    const get = async (path) => {
      const response = await fetch(url + path, { headers: { authorization: `Bearer ${TOKEN}` } });
      if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
      await response.arrayBuffer();
    };
    const found = { "The first answer after a start, ms": await timed(() => get("/api/overview")) };
    for (const [name, path] of Object.entries({
      "Counts by status": "/api/overview",
      "The newest 50 runs": "/api/runs?limit=50",
      "A search": "/api/runs?limit=5&search=copy+4",
      "A run in detail": `/api/runs/${id}/detail`,
      "The last 100 entries of the transcript": `/api/runs/${id}/agents/implementer/transcript`,
      "The fleet": "/api/fleet",
      "All channels": "/api/channels",
      "Metrics of all runs": "/api/metrics",
    })) {
      const times = [];
      for (const _ of range(ROUNDS)) times.push(await timed(() => get(path)));
      found[`${name}, ms`] = median(times);
    }
    found["The server's memory, MB"] = megabytesOf(server.pid);
    found["Every run in one answer, ms"] = await timed(() => get("/api/runs"));
    return found;
  } finally {
    server.kill();
    await once(server, "close");
  }
}

try {
  const { id } = await rig.json(["run", "Write a note", "--pipeline", "fast"]);
  const address = new URL((await rig.json(["up"])).nats.url);
  const nats = await connect({ servers: address.host, token: address.username });
  const results = [];
  for (const [index, size] of SIZES.entries()) {
    await grow(nats, id, SIZES[index - 1] ?? { runs: 0, entries: 0 }, size);
    results.push(await measure(id));
  }
  await nats.close();
  const [small, large] = results;
  console.log(`| Measure | ${SIZES.map(({ runs }) => `${runs} runs`).join(" | ")} | Ratio |`);
  for (const name of Object.keys(small))
    console.log(
      `| ${name} | ${Math.round(small[name])} | ${Math.round(large[name])} | ${(large[name] / small[name]).toFixed(1)} |`,
    );
} finally {
  await rig.close();
}
