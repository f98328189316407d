// Messages through the library, against the same bytes through NATS's own client, on the same server.
import { connect } from "nats";
import { until } from "../test/support/processes.js";
import { median, range } from "../test/support/rig.js";
import { withLibrary } from "./crew.js";
import { WAGGLE } from "./peers.js";
import { atLeast, atMost, samplesOf } from "./report.js";
import { rounds, sources, withTrials } from "./trial.js";

const [MESSAGES, BODY] = [1000, "x".repeat(200)];
const [OURS, BARE] = ["sendMessage", "the bare client"];

export function measure() {
  return withTrials([WAGGLE], sources(1), undefined, ([{ rig }]) =>
    withLibrary(rig, async (waggle, stack) => {
      const { host, username } = new URL(stack.nats.url);
      const nats = await connect({ servers: host, token: username, noAsyncTraces: true });
      try {
        await (await nats.jetstreamManager()).streams.add({ name: "bench", subjects: ["bench"] });
        return [await ratesOf(waggle, nats.jetstream()), await deliveryOf(waggle)];
      } finally {
        await nats.close();
      }
    }),
  );
}

async function ratesOf(waggle, streams) {
  const rateOf = async (send) => {
    const began = performance.now();
    for (const _ of range(MESSAGES)) await send({ channel: "rates", from: "bench", body: BODY });
    return (MESSAGES * 1000) / (performance.now() - began);
  };
  const round = async () => ({
    [OURS]: await rateOf((message) => waggle.sendMessage(message)),
    [BARE]: await rateOf((message) => streams.publish("bench", JSON.stringify(message))),
  });
  const samples = samplesOf(await rounds(round));
  const targets = [atLeast(0.5, median(samples[OURS]) / median(samples[BARE]), `${OURS} against ${BARE}`)];
  return { measure: "Channel messages, each acknowledged before the next", unit: "a second", samples, targets };
}

/** From the call that sends a message until a follower has it, at the highest rate that one sender reaches. */
async function deliveryOf(waggle) {
  const delays = [];
  const following = (async () => {
    for await (const { body } of waggle.followChannel({ channel: "delivery" }))
      if (delays.push(performance.now() - Number(body)) > MESSAGES) return;
  })();
  const send = () => waggle.sendMessage({ channel: "delivery", from: "bench", body: `${performance.now()}` });
  await send();
  await until("the follower", () => delays.length);
  for (const _ of range(MESSAGES)) await send();
  await following;
  const samples = { [`${MESSAGES} messages`]: delays.slice(1).sort((a, b) => a - b) };
  const p99 = Object.values(samples)[0][Math.ceil(MESSAGES * 0.99) - 1];
  return {
    measure: "Delivery to a follower",
    unit: "ms",
    samples,
    targets: [atMost(10, p99, "the 99th percentile, in ms")],
  };
}
