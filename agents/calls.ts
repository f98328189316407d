import type { EntryOf } from "../schemas/journal-entry.ts";
import type { ToolCall } from "../schemas/reply.ts";
import type { Saved, Written } from "../schemas/saved.ts";
import { clip, paragraphs } from "../schemas/text.ts";
import type { Agent, Outcome } from "./agent.ts";
import { CUT_SHORT } from "./progress.ts";
import { describeCall } from "./tools/describe.ts";
import { type Tool, ToolError, type ToolOutput, Unanswered } from "./tools/tool.ts";

type Result = EntryOf<"result">;

const MOST_READS_AT_ONCE = 8;
const RESTARTED =
  "[The sandbox was restarted before this command: background processes, /tmp and ignored files are gone.]";

/** Runs the last reply's calls that have no result yet: reads together, changes in order. Stops early to ask. */
export async function runCalls(agent: Agent): Promise<Outcome | undefined> {
  const { history } = agent;
  while (history.pending.length) {
    agent.handOver.throwIfAborted();
    const batch = nextBatch(agent);
    try {
      const results = await Promise.all(batch.map((call) => runCall(agent, call)));
      for (const result of results) await history.record(result);
    } catch (error) {
      if (error instanceof Unanswered) return { type: "question", callId: error.callId, text: error.question };
      if (agent.signal.aborted && !agent.handOver.aborted) await keepInterrupted(agent);
      throw error;
    }
  }
  return undefined;
}

function nextBatch(agent: Agent): ToolCall[] {
  const { pending } = agent.history;
  const firstChange = pending.findIndex((call) => toolFor(agent, call)?.effect !== "none");
  return pending.slice(0, Math.min(firstChange < 0 ? pending.length : firstChange || 1, MOST_READS_AT_ONCE));
}

async function runCall(agent: Agent, call: ToolCall): Promise<Result> {
  const { text, isError, submitted, written } = await useTool(agent, call);
  const { snapshot, changed, notice, isUnsaved } = await save(agent, call, written);
  const result = { type: "result", callId: call.id, snapshot, changed } as const;
  if (submitted !== undefined && isUnsaved) return { ...result, text: `Not submitted. ${notice}`, isError: true };
  const restart = call.name === "bash" && agent.isRestarted && RESTARTED;
  if (restart) agent.isRestarted = false;
  return { ...result, text: agent.mask(paragraphs(text, notice, restart)).toWellFormed(), isError, submitted };
}

async function useTool(agent: Agent, call: ToolCall): Promise<ToolOutput & { isError: boolean }> {
  try {
    const [output] = await Promise.all([
      usableTool(agent, call).run(call, agent),
      agent.announce(describeCall(call, 2000)),
    ]);
    return { ...output, isError: false };
  } catch (error) {
    if (!(error instanceof ToolError)) throw error;
    return { text: error.message, isError: true };
  }
}

function usableTool(agent: Agent, call: ToolCall): Tool {
  const { lastReply } = agent.history;
  if (lastReply?.truncated && call === lastReply.calls.at(-1))
    throw new ToolError(`This call did not run. ${CUT_SHORT}`);
  const tool = toolFor(agent, call);
  if (!tool) {
    const names = agent.role.tools.map(({ name }) => name).join(", ");
    throw new ToolError(`There is no tool "${clip(call.name, 80)}". The tools are: ${names}.`);
  }
  if (call.malformed !== undefined) {
    throw new ToolError(
      `The arguments must be one JSON object, and were: ${clip(call.malformed, 300)}\nSend the call again.`,
    );
  }
  return tool;
}

/**
 * A `submit` saves too, and takes no short cut, because a background process may have changed the files. Set-up waits for the last of a run of
 * edits, because the next may be to the same manifest.
 */
async function save(agent: Agent, call: ToolCall, written: Written | undefined): Promise<Saved> {
  const effect = toolFor(agent, call)?.effect ?? "none";
  if (agent.role.access !== "write" || effect === "none" || effect === "channel") return {};
  const next = agent.history.pending[1];
  return agent.workspace.save({
    refresh: !next || toolFor(agent, next)?.effect !== "file",
    after: effect === "course" ? undefined : (written ?? "command"),
  });
}

async function keepInterrupted(agent: Agent): Promise<void> {
  if (agent.role.access !== "write") return;
  const { snapshot } = await agent.workspace.save({ refresh: false });
  if (snapshot) await agent.history.record({ type: "interruption", snapshot });
}

function toolFor(agent: Agent, call: ToolCall): Tool | undefined {
  return agent.role.tools.find(({ name }) => name === call.name);
}
