import { posix } from "node:path";
import type { CallReport, Session } from "../../schemas/outside-session.ts";
import type { ToolCall } from "../../schemas/reply.ts";
import type { Saved } from "../../schemas/saved.ts";
import { paragraphs } from "../../schemas/text.ts";
import { NO_USAGE } from "../../schemas/usage.ts";
import type { Agent } from "../agent.ts";
import { asCall, isEdit, isSubAgent, onlyLooks, pathsOf } from "./as-call.ts";
import type { Step } from "./reports.ts";

const UNPRICED = { ...NO_USAGE, calls: 1, unpricedCalls: 1 };
const THROWN_AWAY =
  "You have changed a file, and that is thrown away. Your result has to be about the files as you were given them: " +
  "what is wrong with them stays wrong unless you report it.";

/**
 * Writes what an outside agent does into its journal, as a model's replies and their results. Its requests to its own
 * model cannot be seen, so each step counts as one call, of unknown cost until it says what it has spent.
 */
export class Scribe {
  #usd = 0;
  /** The calls that its next total will price. */
  #unpriced = 0;

  constructor(
    private readonly agent: Agent,
    private readonly session: Pick<Session, "root" | "cwd">,
    private readonly unwritten: Set<Step>,
  ) {}

  async reply(text: string, call?: Pick<ToolCall, "name" | "args">, usage = UNPRICED): Promise<string> {
    const { history, mask } = this.agent;
    const id = `step-${history.turns}`;
    const calls = call ? [{ id, name: call.name, args: call.args }] : [];
    // A secret may have come in pieces.
    const reply = { raw: null, text: mask(text).toWellFormed(), calls, truncated: false, usage };
    await history.record({ type: "reply", reply });
    this.#unpriced += usage.unpricedCalls;
    return id;
  }

  /** Returns a warning if its work is being lost, as it never sees the result that is written here. */
  async step(step: Step): Promise<string | undefined> {
    const { report } = step;
    const { history, role } = this.agent;
    this.unwritten.delete(step);
    const { snapshot, changed = [], notice, isUnsaved } = onlyLooks(report.kind) ? ({} as Saved) : await this.#save();
    const edited = this.#editedBy(report);
    const paths = [...new Set([...changed, ...step.overlap, ...edited])];
    const isOver = report.status === "completed" || report.status === "failed";
    const callId = await this.reply(step.text, asCall(report, this.session.cwd));
    // A total leaves out what a sub-agent has spent.
    if (isSubAgent(report)) this.#unpriced--;
    const text = paragraphs(report.output, notice, !isOver && "[This call was cut short.]");
    await history.record({
      type: "result",
      callId,
      text: text.toWellFormed() || "[No output]",
      isError: report.status !== "completed",
      snapshot,
      changed: paths.length ? paths : undefined,
    });
    if (role.access === "read" && edited.length) return THROWN_AWAY;
    return isUnsaved ? notice : undefined;
  }

  /** Keeps the changes that no step has been reported for. */
  async keepFiles(): Promise<void> {
    const { snapshot, changed } = await this.#save();
    if (!snapshot) return;
    const callId = await this.reply("", { name: "snapshot", args: {} }, NO_USAGE);
    await this.agent.history.record({ type: "result", callId, text: "Saved.", isError: false, snapshot, changed });
  }

  /** Once its process is gone. Nothing but a charge may follow a result that is handed in, or an open question. */
  async close({ usd, isMidTurn }: { usd: number; isMidTurn: boolean }): Promise<void> {
    const { history } = this.agent;
    if (history.submitted === undefined && history.pending.length === 0) {
      for (const step of [...this.unwritten]) await this.step(step);
      await this.keepFiles();
    }
    await this.charge(usd);
    // It may have been in the middle of a request to its model.
    if (isMidTurn && this.#unpriced === 0) await history.record({ type: "waste", usage: UNPRICED });
  }

  /** A total prices the steps before it. An agent that does not know its model's price says zero, which is no price. */
  async charge(totalUsd: number): Promise<void> {
    if (!(totalUsd > this.#usd)) return;
    const usage = { ...NO_USAGE, knownUsd: totalUsd - this.#usd, unpricedCalls: 0 - this.#unpriced };
    await this.agent.history.record({ type: "waste", usage });
    [this.#usd, this.#unpriced] = [totalUsd, 0];
  }

  #editedBy(report: CallReport): string[] {
    const { root, cwd } = this.session;
    if (!isEdit(report.kind) || report.status !== "completed") return [];
    const paths = pathsOf(report).map((path) => posix.relative(root, posix.resolve(cwd, path)));
    return paths.filter((path) => !path.startsWith("../"));
  }

  /** It does not wait for a snapshot, so any step that has begun by then may have made the changes. */
  async #save(): Promise<Saved> {
    if (this.agent.role.access !== "write") return {};
    const saved = await this.agent.workspace.save({ refresh: false });
    for (const { report, overlap } of this.unwritten)
      if (!onlyLooks(report.kind)) overlap.push(...(saved.changed ?? []));
    return saved;
  }
}
