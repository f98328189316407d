import { readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { messageOf, Refusal, RunFailure } from "../../schemas/failure.ts";
import { REPLAY_PREFIX } from "../../schemas/provider.ts";
import { RECORDING_FILE, Recording } from "../../schemas/recording.ts";
import type { Reply } from "../../schemas/reply.ts";
import { NO_USAGE } from "../../schemas/usage.ts";
import type { Model, ModelRequest } from "./model.ts";

const FIX = 'Make one with "waggle export".';

/** Plays the recording that `replay/PATH` names, whatever it is asked. */
export async function openReplay(id: string): Promise<Model> {
  const recording = await loadRecording(id.slice(REPLAY_PREFIX.length));
  // A recording has no summary to give when asked for one, so its window must never fill.
  return { id, contextTokens: Number.MAX_SAFE_INTEGER, reply: async (request) => play(recording, request) };
}

/** `path` is a recording, or the folder that holds one. Anything else is a `Refusal`. */
export async function loadRecording(path: string): Promise<Recording> {
  const parsed = Recording.safeParse(await readJson(path));
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  throw new Refusal(`${path} is not a recording (${issue?.path.join(".") || "top level"}: ${issue?.message}). ${FIX}`);
}

async function readJson(path: string): Promise<unknown> {
  try {
    const file = (await stat(path)).isDirectory() ? join(path, RECORDING_FILE) : path;
    return JSON.parse(new TextDecoder().decode(await readFile(file)));
  } catch (error) {
    throw new Refusal(`Cannot read a recording at ${path} (${messageOf(error)}). ${FIX}`);
  }
}

function play({ agents }: Recording, { sender: { agent }, turn, signal }: ModelRequest): Reply {
  signal.throwIfAborted();
  const recorded = agents[agent]?.[turn];
  if (!recorded) {
    throw new RunFailure(
      "model",
      `The recording has no reply ${turn + 1} for ${agent}: this run has gone another way than the recorded one. ` +
        "Replay it on the same commit with the same settings, or choose a live model with --model.",
    );
  }
  const calls = recorded.calls.map((call, position) => ({ id: `call_${turn}_${position}`, ...call }));
  return { raw: null, text: recorded.text, calls, truncated: false, usage: { ...NO_USAGE, calls: 1 } };
}
