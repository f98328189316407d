import { CancellationScope } from "@temporalio/workflow";
import { RunFailure } from "../../schemas/failure.ts";
import type { Part } from "../../schemas/part.ts";
import type { Committed } from "../../schemas/work.ts";
import type { Run } from "../run.ts";
import { agentFor, partsOf, sideLine } from "./lines.ts";
import { write } from "./write.ts";

/** Merges components onto the foundation, one commit each. A sequence is merged once, whoever asks for it. */
export class Assembly {
  readonly #merged = new Map<string, Promise<Committed>>();

  constructor(
    private readonly run: Run,
    private readonly foundation: Committed,
  ) {}

  async of(parts: Part[]): Promise<Committed> {
    const [earlier, last] = [parts.slice(0, -1), parts.at(-1)];
    if (!last) return this.foundation;
    const key = parts.map(({ id, head }) => `${id}@${head}`).join();
    const merged = this.#merged.get(key) ?? this.of(earlier).then((onto) => this.#add(onto, last, earlier));
    this.#merged.set(key, merged);
    return merged;
  }

  async #add(onto: Committed, part: Part, earlier: Part[]): Promise<Committed> {
    const { run } = this;
    const { id, start, head, work = null, agent = "" } = part;
    if (!start || !head || head === start) return onto;
    const author = run.state.agents[agent];
    if (start === onto.head && author?.onto === start && author.commit === head) return { head, work };

    // It also serves to hand over the work of a run that was cancelled.
    const merged = await CancellationScope.nonCancellable(() =>
      run.steps.mergePart(run.context, onto.head, start, head),
    );
    if (!("paths" in merged)) return merged;
    if (part.progress !== "done")
      throw new RunFailure("internal", `The unfinished work on ${id} does not merge cleanly.`);
    const { paths, files, commit } = merged;
    const fixed = await write(run, sideLine(files), {
      role: "fixer",
      agent: agentFor(run, `fixer-merge${this.#numberOf(earlier)}`, id),
      part: id,
      key: files,
      onto: onto.head,
      mayThaw: true,
      brief: { kind: "conflict", paths, commit },
    });
    return { head: fixed.head, work: fixed.work };
  }

  /** One component may be merged onto different sets of others at once, and each merge needs its own fixer. */
  #numberOf(parts: Part[]): number {
    return parts.reduce((sum, { id }) => sum + 2 ** partsOf(this.run).findIndex((part) => part.id === id), 0);
  }
}
