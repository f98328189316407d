import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { formatMs } from "../../../schemas/duration.ts";
import type { ToAwait } from "./order.ts";

const PAUSE_MS = 50;

export async function awaitApp({ app, url, ready, timeoutMs }: ToAwait): Promise<string> {
  const signal = AbortSignal.timeout(timeoutMs);
  while (!(await isUp(new URL(ready ?? "/", url), Boolean(ready), signal).catch(() => false))) {
    if (!isAlive(app)) throw new Error("the app ended before it was up");
    if (signal.aborted) throw new Error(`the app was not up at ${url}${ready ?? ""} within ${formatMs(timeoutMs)}`);
    await sleep(PAUSE_MS);
  }
  return "the app is up";
}

async function isUp(url: URL, mustAnswer: boolean, signal: AbortSignal): Promise<boolean> {
  if (mustAnswer) return (await fetch(url, { signal, redirect: "manual" })).status < 400;
  const socket = connect(Number(url.port), url.hostname);
  await once(socket, "connect", { signal }).finally(() => socket.destroy());
  return true;
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
