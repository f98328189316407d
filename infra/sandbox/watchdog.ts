import { readFileSync } from "node:fs";
import type { Excess } from "../../schemas/command.ts";
import { DEFAULT_PROCESSES, type HomeConfig } from "../../schemas/home-config.ts";
import { formatBytes, toBytes } from "../../schemas/size.ts";
import { bytesIn, isDiskLow, spaceAt } from "../system/disk.ts";
import { machineMemory } from "../system/machine.ts";
import { quietly } from "../system/quietly.ts";

const TICK_MS = 200;
const THREADS_PER_PROCESS = 8;
/** Measuring every workspace is dear, so it is given this share of the time at most. */
const MEASURING_SHARE = 0.2;

export interface SandboxLimits {
  processes: number;
  threads: number;
  memoryBytes: number;
}

export interface Ward {
  limits: SandboxLimits;
  /** All that it can write to is in here. */
  folder: string;
  /** The folders in a `/proc` of all its processes but the first, as far as they can be known. */
  processes(): string[];
  killAll(excess: Excess): void;
}

export function limitsOf({ sandboxLimits: { memory, processes = DEFAULT_PROCESSES } = {} }: HomeConfig): SandboxLimits {
  const memoryBytes = memory ? toBytes(memory) : machineMemory() / 2;
  return { processes, threads: processes * THREADS_PER_PROCESS, memoryBytes };
}

/** Ends the processes of a sandbox that takes too much. It needs no rights, unlike a cgroup, and works in a container. */
export class Watchdog {
  readonly #wards = new Set<Ward>();
  #timer: NodeJS.Timeout | undefined;
  #measuresAt = 0;

  /** Returns the way to stop. */
  watch(ward: Ward): () => void {
    this.#wards.add(ward);
    this.#timer ??= setInterval(() => this.#tick(), TICK_MS).unref();
    return () => void this.#wards.delete(ward);
  }

  /** The size of a workspace, if a low disk is its doing. */
  async blame(folder: string): Promise<number | undefined> {
    const largest = await this.#culprit();
    return largest?.ward.folder === folder ? largest.bytes : undefined;
  }

  #tick(): void {
    for (const ward of this.#wards) {
      const excess = excessOf(ward);
      if (excess) ward.killAll(excess);
    }
    if (Date.now() >= this.#measuresAt) this.#watchDisk().catch(() => {});
  }

  async #watchDisk(): Promise<void> {
    const [first] = this.#wards;
    if (!first || !isDiskLow(first.folder)) return;
    const began = Date.now();
    this.#measuresAt = Number.POSITIVE_INFINITY;
    try {
      const culprit = await this.#culprit();
      culprit?.ward.killAll(diskExcess(culprit.bytes));
    } finally {
      this.#measuresAt = began + (Date.now() - began) / MEASURING_SHARE;
    }
  }

  /** A disk may be low for other reasons, so the largest workspace is to blame only if there is room without it. */
  async #culprit(): Promise<{ ward: Ward; bytes: number } | undefined> {
    const sizes = await bytesIn([...this.#wards].map(({ folder }) => folder));
    const measured = [...this.#wards].map((ward) => ({ ward, bytes: sizes.get(ward.folder) ?? 0 }));
    const [largest] = measured.sort((a, b) => b.bytes - a.bytes);
    const { free, reserve } = spaceAt(largest?.ward.folder ?? "/");
    return largest && free < reserve && largest.bytes > reserve * 1.5 - free ? largest : undefined;
  }
}

export function diskExcess(bytes: number): Excess {
  return { of: "disk", text: `filled the worker's disk with ${formatBytes(bytes)}` };
}

function excessOf(ward: Ward): Excess | undefined {
  const { processes, threads, memoryBytes } = ward.limits;
  const folders = ward.processes();
  if (folders.length >= processes) return { of: "processes", text: `started more than ${processes} processes` };
  const used = { threads: 0, bytes: 0 };
  for (const folder of folders) {
    const status = quietly(() => readFileSync(`${folder}/status`, "latin1")) ?? "";
    const field = (name: string): number => Number(status.match(`\n${name}:\\s+(\\d+)`)?.[1] ?? 0);
    used.threads += field("Threads");
    used.bytes += (field("RssAnon") + field("RssShmem") + field("VmSwap")) * 1024;
  }
  if (used.threads > threads) return { of: "processes", text: `started more than ${threads} threads` };
  if (used.bytes > memoryBytes) return { of: "memory", text: `used more than ${formatBytes(memoryBytes)} of memory` };
  return undefined;
}
