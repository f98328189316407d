import { createHmac } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { formatMs, toMs } from "../../../schemas/duration.ts";
import { messageOf } from "../../../schemas/failure.ts";
import type { Probe } from "../../../schemas/probe.ts";
import { methodOf, unmet } from "../../../schemas/probe-rules.ts";
import { proxiesOf } from "../../../schemas/proxy.ts";
import { addressOf, expanded, type ToProbe } from "./order.ts";

const EFFECT_MS = 10_000;
const ANSWER_MS = 30_000;
const MAX_BODY_BYTES = 8 * 1024 * 1024;

/** An `api` or a `webhook` probe. Throws unless it passes. */
export async function askApp({ probe, url }: ToProbe): Promise<string> {
  const { repeat = 1, errorRate = 0, effect } = probe;
  const faults: string[] = [];
  for (let count = 1; count <= repeat; count++) {
    const fault = await faultOf(probe, url);
    if (fault) faults.push(fault);
    if (faults.length / repeat <= errorRate) continue;
    throw new Error(repeat === 1 ? fault : `${faults.length} of ${count} requests failed: ${fault}`);
  }
  if (effect) await awaitEffect(effect, url);
  return repeat === 1
    ? "answered as expected"
    : `${repeat - faults.length} of ${repeat} requests were answered as expected`;
}

async function awaitEffect(effect: Probe, url: string | undefined): Promise<void> {
  for (const deadline = Date.now() + EFFECT_MS; ; await sleep(100)) {
    const fault = await faultOf(effect, url);
    if (!fault) return;
    if (Date.now() > deadline) throw new Error(`it was taken, but had no effect: ${fault}`);
  }
}

async function faultOf(probe: Probe, url: string | undefined): Promise<string | undefined> {
  const { request = { url: "/" }, expect = {} } = probe;
  const [address, init, send] = [addressOf(request.url, url), initOf(probe), await sender()];
  const began = performance.now();
  try {
    const response = await send(address, init);
    const [body, tookMs] = [await textOf(response), performance.now() - began];
    const isAsExpected = expect.status ? response.status === expect.status : response.ok;
    if (!isAsExpected) return `expected status ${expect.status ?? "2xx"}, but got ${response.status}`;
    if (expect.within && tookMs > toMs(expect.within)) return `it took longer than ${formatMs(toMs(expect.within))}`;
    return unmet(expect, body).join("; ") || undefined;
  } catch (error) {
    return `no answer: ${messageOf((error as Error).cause ?? error) || messageOf(error)}`;
  }
}

function initOf({ type, request = { url: "/" }, sign }: Probe): RequestInit {
  const isJson = request.json !== undefined;
  const body = isJson ? JSON.stringify(request.json) : request.body;
  const headers = new Headers(isJson ? { "content-type": "application/json" } : {});
  for (const [name, value] of Object.entries(request.headers ?? {})) headers.set(name, expanded(value));
  if (sign) {
    const mac = createHmac("sha256", expanded(sign.key)).update(body ?? "");
    headers.set(sign.header ?? "x-hub-signature-256", `sha256=${mac.digest("hex")}`);
  }
  return { method: methodOf(request, type), headers, body, redirect: "manual", signal: AbortSignal.timeout(ANSWER_MS) };
}

/** Node's own `fetch` knows no proxy. */
async function sender(): Promise<typeof fetch> {
  if (!Object.values(proxiesOf(process.env)).some(Boolean)) return fetch;
  return (await import("../../http/fetch.ts")).fetchWith(process.env);
}

async function textOf({ body }: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of body ?? []) {
    bytes += chunk.length;
    if (bytes > MAX_BODY_BYTES) throw new Error(`the body is over ${MAX_BODY_BYTES / 2 ** 20} MiB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}
