// Runs in a sandbox, where the app's loopback is. It reads an order as JSON, and its last line of output is the verdict.
import { readFileSync } from "node:fs";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import { UNABLE } from "../../schemas/probe-rules.ts";
import { browse } from "./probes/browser.ts";
import type { ProbeOrder } from "./probes/order.ts";
import { awaitApp } from "./probes/ready.ts";
import { askApp } from "./probes/requests.ts";

async function carryOut(order: ProbeOrder): Promise<string> {
  if ("app" in order) return awaitApp(order);
  return order.probe.steps ? browse(order) : askApp(order);
}

function end(verdict: string, code: number): void {
  process.stdout.write(`\n${verdict.replace(/\s+/g, " ")}\n`, () => process.exit(code));
}

carryOut(JSON.parse(readFileSync(0, "utf8"))).then(
  (verdict) => end(verdict, 0),
  (error) => end(messageOf(error), error instanceof Refusal ? UNABLE : 1),
);
