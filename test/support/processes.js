import { randomInt } from "node:crypto";
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

export async function until(what, condition, timeoutMs = 60_000) {
  // A long wait is looked at less often, as it shares the processor with what it waits for.
  for (
    let began = Date.now();
    Date.now() < began + timeoutMs;
    await sleep(Math.min(40 + (Date.now() - began) / 20, 500))
  ) {
    const value = await condition();
    if (value) return value;
  }
  throw new Error(`Gave up waiting for ${what}.`);
}

/** A long `sleep` that can be told from any other, and seen from outside its sandbox. */
export function longSleep() {
  const command = `sleep 900.${randomInt(1e9)}`;
  const running = () => commandLines().includes(command);
  return { command, running };
}

/** The processes whose arguments, folder or environment name this path, and have these further words. */
export function processesIn(path, ...words) {
  const isThere = (pid) => {
    try {
      const texts = ["cmdline", "environ"].map((name) => readFileSync(`/proc/${pid}/${name}`, "latin1"));
      const all = [...texts, readlinkSync(`/proc/${pid}/cwd`)].join("\0");
      return [path, ...words].every((word) => all.includes(word));
    } catch {
      return false;
    }
  };
  return readdirSync("/proc").filter((name) => /^\d+$/.test(name) && isThere(name));
}

function commandLines() {
  return readdirSync("/proc").map((pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, "utf8").replaceAll("\0", " ").trim();
    } catch {
      return "";
    }
  });
}
