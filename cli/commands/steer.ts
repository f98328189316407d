import { bringHome } from "../../client/bring-home.ts";
import { sayToRun } from "../../client/steer/guidance.ts";
import { answerRun, cancelAndWait, pauseAndWait } from "../../client/steer/steering.ts";
import { type Answer, MAX_ANSWER_CHARS } from "../../schemas/question.ts";
import { hasEnded } from "../../schemas/run-state.ts";
import { asTyped, readWords } from "../input.ts";
import { print, printJson } from "../output/print.ts";
import { printRun } from "../output/summary.ts";
import { type JsonOption, withRun } from "../with-client.ts";

export function reply(choice: Answer["choice"], prefix: string, text: string, options: JsonOption): Promise<void> {
  return withRun(prefix, async (client, state) => {
    await answerRun(client, state, choice, asTyped(text));
    const now = await client.find(state.id);
    // Nobody is told to wait for a run that the reply has ended, so its `--out` file would never be written.
    const shown = hasEnded(now.status) ? (await bringHome(client, now)).state : now;
    printRun(await client.snapshot(shown), options);
  });
}

export async function tell(
  prefix: string,
  argument: string,
  { to, json }: JsonOption & { to?: string },
): Promise<void> {
  const text = await readWords(argument, MAX_ANSWER_CHARS);
  await withRun(prefix, async (client, state) => {
    const message = await sayToRun(client, state, text, to);
    if (json) printJson(message);
    else if (!hasEnded(state.status)) print(`Sent. ${to ?? "Each agent"} reads it before its next turn.`);
  });
}

export function pause(prefix: string, options: JsonOption): Promise<void> {
  return withRun(prefix, async (client, state) =>
    printRun(await client.snapshot(await pauseAndWait(client, state)), options),
  );
}

export function cancel(prefix: string, options: JsonOption): Promise<void> {
  return withRun(prefix, async (client, state) =>
    printRun(await client.snapshot(await cancelAndWait(client, state)), options),
  );
}
