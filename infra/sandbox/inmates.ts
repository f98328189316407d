import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { firstChildOf, isAlive, type ProcessMark, startOf } from "../system/processes.ts";
import { quietly } from "../system/quietly.ts";
import type { Sandbox } from "./sandbox.ts";

const MOST_PASSES = 200;

/**
 * The processes of a bubblewrap sandbox besides its first, as the host sees them. With a /proc of its own, the sandbox
 * lists and kills them itself. With none, they are found in the host's by their user namespace, and killed from here.
 */
export class Inmates {
  /** Set once the first process has answered. Until then it may be in the host's namespaces. */
  areWalledIn = false;
  #first: ProcessMark | undefined;

  constructor(
    private readonly sandbox: Pick<Sandbox, "kind" | "lacks">,
    private readonly bwrapPid: number,
  ) {}

  folders(): string[] {
    if (this.sandbox.lacks.includes("proc")) return [...this.list()].map((pid) => `/proc/${pid}`);
    const first = this.#findFirst();
    const proc = `/proc/${first?.pid}/root/proc`;
    const names = (first && quietly(() => readdirSync(proc))) ?? [];
    return names.filter((name) => Number(name) > 1).map((name) => `${proc}/${name}`);
  }

  /** Those that it falls to the host to kill. */
  list(): Set<number> {
    return new Set(this.#parents().keys());
  }

  /** Spares the `elders`, and what they have started. */
  async kill(elders = new Set<number>()): Promise<void> {
    for (let pass = 0; pass < MOST_PASSES; pass++, await sleep(10)) {
      const parents = this.#parents();
      const isSpared = (pid = 0): boolean => parents.has(pid) && (elders.has(pid) || isSpared(parents.get(pid)));
      const strays = [...parents.keys()].filter((pid) => !isSpared(pid));
      if (strays.length === 0) return;
      for (const pid of strays) quietly(() => process.kill(pid, "SIGKILL"));
    }
  }

  #parents(): Map<number, number> {
    const first = this.sandbox.lacks.includes("proc") ? this.#findFirst() : undefined;
    const namespace = first && namespaceOf(first.pid);
    if (!first || !namespace || namespace === namespaceOf(process.pid) || !isAlive(first)) return new Map();
    const pids = readdirSync("/proc").map(Number).filter(Boolean);
    const parents = new Map(pids.map((pid) => [pid, parentOf(pid)]));
    const inside = new Set(pids.filter((pid) => namespaceOf(pid) === namespace));
    // A descendant may have made a namespace of its own. A set's loop also visits what is added meanwhile.
    for (const known of inside) for (const [pid, parent] of parents) if (parent === known) inside.add(pid);
    return new Map([...parents].filter(([pid, parent]) => parent && inside.has(pid) && pid !== first.pid));
  }

  #findFirst(): ProcessMark | undefined {
    if (this.#first || !this.areWalledIn || this.sandbox.kind !== "bubblewrap") return this.#first;
    const pid = firstChildOf(this.bwrapPid);
    const started = pid && startOf(pid);
    if (pid && started) this.#first = { pid, started };
    return this.#first;
  }
}

function namespaceOf(pid: number): string | undefined {
  return quietly(() => readlinkSync(`/proc/${pid}/ns/user`));
}

/** 0 for a process that has ended. */
function parentOf(pid: number): number {
  const stat = quietly(() => readFileSync(`/proc/${pid}/stat`, "latin1"));
  return Number(stat?.match(/\) [^ZX] (\d+) [^)]*$/)?.[1] ?? 0);
}
