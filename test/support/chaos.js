// Many runs at once on workers that share no disk, while workers and servers are killed at random.
import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "nats";
import { processesIn, until } from "./processes.js";
import { Rig, range } from "./rig.js";
import { bash, submit } from "./script.js";
import { findings, plan, scores } from "./team.js";

const COMMANDS = 4;
const STANDARD_EVERY = 5;
const PARTS = ["left", "right"];
const PATIENCE_MS = 300_000;

/** Returns what was done and what went wrong. The seed fixes the victims and the pauses, though not what they hit. */
export async function chaos({ runs, kills, seed, workers = 3, atOnce = 20, gapMs = 12_000, say = () => {} }) {
  const roll = (...what) => createHash("sha256").update(`${seed} ${what}`).digest().readUInt32BE() / 2 ** 32;
  const asked = [];
  const rig = await Rig.open({ "waggle.yaml": "checks: [{ name: test, run: 'true' }]" }, async (request) => {
    const { run, agent, turn, at, headers } = request;
    const note = { key: `${run} ${agent} ${turn}`, at, by: headers.authorization.split(" ")[1] };
    const number = asked.push(note) - 1;
    rig.model.requests.length = 0;
    await sleep(200 + 2000 * roll("reply", number));
    note.answeredAt = Date.now();
    return { text: `reply-${number}-end`, ...replyTo(request) };
  });
  try {
    const storm = new Storm(rig, roll, say);
    await storm.begin(workers);
    const feeding = feed(rig, { runs, atOnce, say, isStormy: () => storm.kills.length < kills });
    const [ended] = await Promise.all([feeding, storm.rage(kills, gapMs)]);
    const journaled = await journaledReplies(rig);
    await rig.stop();
    await until("every process to end", () => processesIn(rig.root).length === 0, 10_000).catch(() => {});
    return { ...judge(rig, ended, asked, journaled), kills: storm.kills, takeovers: takeovers(storm.kills, asked) };
  } finally {
    await rig.close();
  }
}

function replyTo({ role, agent, run, turn }) {
  if (role === "architect") return plan(PARTS.map((id) => ({ id, files: [`implementer-${id}.txt`] })));
  if (role === "plan-critic") return scores(5);
  if (role !== "implementer") return findings();
  return turn < COMMANDS ? bash(`echo ${run} ${turn} >> ${agent}.txt`) : submit();
}

class Storm {
  kills = [];
  #started = 0;

  constructor(rig, roll, say) {
    Object.assign(this, { rig, roll, say });
  }

  async begin(workers) {
    this.stack = await this.rig.servers();
    this.workers = range(workers).map(() => this.#startWorker());
  }

  /** Of each five kills three hit a worker, one Temporal and one NATS, in an order that the seed decides. */
  async rage(kills, gapMs) {
    const kinds = range(kills).map((index) => ({
      kind: ["worker", "temporal", "worker", "nats", "worker"][index % 5],
      index,
    }));
    kinds.sort((a, b) => this.roll("order", a.index) - this.roll("order", b.index));
    for (const { kind, index } of kinds) {
      await sleep(2 * gapMs * this.roll("gap", index));
      await (kind === "worker" ? this.#killWorker(index) : this.#killServer(kind, index));
      this.say(`kill ${this.kills.length}: ${kind}`);
    }
  }

  #startWorker() {
    return this.rig.worker(`worker-${this.#started++}`);
  }

  #killWorker(index) {
    const place = Math.floor(this.roll("victim", index) * this.workers.length);
    const victim = this.workers[place];
    this.kills.push({ kind: "worker", name: victim.name, at: Date.now(), wasAlive: victim.kill("SIGKILL") });
    this.workers[place] = this.#startWorker();
  }

  async #killServer(kind, index) {
    const kill = { kind, at: Date.now(), wasAlive: process.kill(this.stack[kind].pid, "SIGKILL") };
    await sleep(200 + 4000 * this.roll("outage", index));
    this.stack = await this.rig.servers();
    this.kills.push({ ...kill, until: Date.now() });
  }
}

/** Keeps `atOnce` runs open until there are enough and the storm is over. Returns them all, ended or stuck. */
async function feed(rig, { runs, atOnce, isStormy, say }) {
  const accepted = new Set();
  const start = async (number) => {
    const pipeline = number % STANDARD_EVERY ? "fast" : "standard";
    // A command that is refused while a server is down has promised nothing.
    const run = await rig
      .json(["run", `Task ${number}`, "--pipeline", pipeline, "--yes", "--detach"], rig.cluster)
      .catch(() => {});
    if (run) accepted.add(run.id);
  };
  for (let [tries, done, movedAt] = [0, 0, Date.now()]; ; await sleep(3000)) {
    const listed = await rig.json(["list"], rig.cluster).catch(() => {});
    if (!listed) continue;
    const open = listed.filter(({ status }) => status === "running").length;
    if (listed.length - open > done) [done, movedAt] = [listed.length - open, Date.now()];
    const wantsMore = () => accepted.size < runs || isStormy();
    if ((open === 0 && !wantsMore()) || Date.now() - movedAt > PATIENCE_MS) {
      return [...listed, ...[...accepted].filter((id) => !listed.some((run) => run.id === id)).map((id) => ({ id }))];
    }
    say(`${done} runs have ended, ${open} are open`);
    for (const _ of range(atOnce - open)) if (wantsMore()) await start(tries++);
  }
}

/** The number of each reply that is in a journal, and when it was stored. */
async function journaledReplies({ cluster }) {
  const { host, username } = new URL(cluster.NATS_URL);
  const nats = await connect({ servers: host, token: username });
  const { streams } = await nats.jetstreamManager();
  const replies = [];
  for (const index of range((await streams.info("WAGGLE_JOURNALS")).state.last_seq)) {
    const message = await streams.getMessage("WAGGLE_JOURNALS", { seq: index + 1 });
    const number = message.json().reply?.text.match(/^reply-(\d+)-end/)[1];
    if (number) replies.push({ number: Number(number), at: message.time.getTime() });
  }
  await nats.close();
  return replies;
}

function judge(rig, runs, asked, journaled) {
  const isDone = ({ status, verified }) => status === "done" && verified;
  const hasRightTree = (run) => {
    const names = run.pipeline === "fast" ? ["implementer.txt"] : PARTS.map((id) => `implementer-${id}.txt`);
    const lines = range(COMMANDS)
      .map((turn) => `${run.id} ${turn}\n`)
      .join("");
    return (
      `${rig.repo.changed(run)}` === `${names}` && names.every((name) => `${rig.repo.delivered(run, name)}` === lines)
    );
  };
  const isAskedAfter = ({ number, at }) => asked.some((other) => other.key === asked[number].key && other.at > at);
  return {
    runs: runs.length,
    requests: asked.length,
    journaled: journaled.length,
    repeated: asked.length - new Set(asked.map(({ key }) => key)).size,
    faults: {
      lost: runs.filter((run) => !isDone(run)).map(({ id, status, reason }) => `${id} ${status} ${reason?.message}`),
      wrongTrees: runs.filter((run) => isDone(run) && !hasRightTree(run)).map(({ id }) => id),
      journaledAndAskedAgain: journaled.filter(isAskedAfter).map(({ number }) => asked[number].key),
      miscounted: runs.reduce((sum, { usage }) => sum + (usage?.calls ?? 0), 0) - journaled.length,
      refusedByTheModel: rig.model.faults,
      processesLeft: processesIn(rig.root),
    },
  };
}

/** From a worker's death to the repeat of each request that it had out. One that is `alone` met no other kill. */
function takeovers(kills, asked) {
  return kills.flatMap((kill) =>
    asked
      .filter(({ by, at, answeredAt }) => by === kill.name && at < kill.at && answeredAt > kill.at)
      .map(({ key }) => asked.find((other) => other.key === key && other.at > kill.at)?.at)
      .filter(Boolean)
      .map((at) => ({
        ms: at - kill.at,
        isAlone: kills.every((other) => other === kill || other.at > at || (other.until ?? other.at) < kill.at),
      })),
  );
}
