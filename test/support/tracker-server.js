import { once } from "node:events";
import http from "node:http";
import { json } from "node:stream/consumers";
import { Line } from "../../infra/trackers/line.ts";

/**
 * What the fakes of Jira and Linear share: a port on loopback, a log of requests, and the faults of the contract suite.
 * `answer(request, { resetAt, isTokenRefused })` gives `{ status, headers, body, wrote }`.
 */
export async function startTrackerServer(answer) {
  const log = [];
  let trouble = {};

  function reply(request) {
    if (trouble.isDown) return { status: 503 };
    const given = trouble.scripted?.(request) ?? answer(request, trouble);
    if (!given.wrote || !trouble.losesAnswer) return given;
    trouble.losesAnswer = false;
    return { status: 502 };
  }

  const server = http.createServer(async (incoming, response) => {
    const { method, headers } = incoming;
    const body = await json(incoming).catch(() => undefined);
    const request = { method, headers, body, url: new URL(incoming.url, "http://127.0.0.1") };
    log.push(request);
    const given = reply(request);
    response.writeHead(given.status ?? 200, { "content-type": "application/json", ...given.headers });
    response.end(typeof given.body === "string" ? given.body : JSON.stringify(given.body));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");

  const set = (fault) => void Object.assign(trouble, fault);
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    log,
    requests: () => log.length,
    faults: {
      loseNextAnswer: () => set({ losesAnswer: true }),
      spendLimit: (resetAt) => set({ resetAt }),
      refuseToken: () => set({ isTokenRefused: true }),
      breakDown: () => set({ isDown: true }),
      /** `scripted(request)` gives an answer in the place of the fake's, or nothing. */
      script: (scripted) => set({ scripted }),
      clear() {
        trouble = {};
      },
    },
    async close() {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}

export function lineTo(name, env, config = {}) {
  return new Line(name, { env, config });
}

/** Gives the time, and never the same one twice. */
export function newClock() {
  let last = 0;
  return () => {
    last = Math.max(last + 1, Date.now());
    return new Date(last).toISOString();
  };
}
