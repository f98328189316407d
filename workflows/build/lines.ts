import type { Part } from "../../schemas/part.ts";
import { slugOf } from "../../schemas/plan-rules.ts";
import type { Committed } from "../../schemas/work.ts";
import type { Run } from "../run.ts";

/** A head that agents move: the run's own, a component's, or one on the side that may come to nothing. */
export interface Line {
  readonly start: string;
  readonly part?: string;
  current(): Committed;
  move(to: Committed): void;
}

export function mainLine(run: Run): Line {
  return {
    start: run.state.base,
    current: () => ({ head: run.state.head, work: run.state.work }),
    move: ({ head, work }) => run.update({ head, work }),
  };
}

export function partLine(run: Run, id: string): Line {
  return {
    start: partOf(run, id).start as string,
    part: id || undefined,
    current() {
      const { head, work = null } = partOf(run, id);
      return { head: head as string, work };
    },
    move: ({ head, work }) => updatePart(run, id, { head, work }),
  };
}

export function sideLine(start: string): Line {
  return { start, current: () => ({ head: start, work: null }), move() {} };
}

export function partsOf({ state }: Run): Part[] {
  return state.build?.parts ?? [];
}

export function partOf(run: Run, id: string): Part {
  return partsOf(run).find((part) => part.id === id) as Part;
}

export function updatePart(run: Run, id: string, change: Partial<Part>): void {
  const { build } = run.state;
  const parts = partsOf(run).map((part) => (part.id === id ? { ...part, ...change } : part));
  run.update({ build: build && { ...build, parts } });
}

/** An agent's id for work on a component. A later plan may use the same component ids, and gets agents of its own. */
export function agentFor({ state }: Run, name: string, part: string | undefined): string {
  return `${name}${state.plans > 1 ? state.plans : ""}${part ? `-${slugOf(part)}` : ""}`;
}
