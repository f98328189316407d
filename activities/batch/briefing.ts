import { readTask } from "../../infra/bus/blobs.ts";
import { changeOf } from "../../schemas/batch/rules.ts";
import { clip, paragraphs } from "../../schemas/text.ts";
import type { Wording } from "../briefing/briefing.ts";
import { diffText, failuresText } from "../briefing/material.ts";
import { childOf } from "./merge.ts";

const PART_CHARS = 20_000;

export const BATCH_BRIEFING: Wording<"join"> = {
  async join({ child, onto, failed, lastTry }, { step, assignment: { since, round, from } }) {
    const failures = await failuresText(step, failed, step.run.environment);
    const ending = lastTry && "This is your last try. If the checks still fail, the task is left out of the batch.";
    if (since < round)
      return paragraphs(
        "The checks still fail.",
        failures,
        ending,
        "Your files are as you left them, in a new sandbox.",
      );
    const { base } = changeOf(await childOf(step, child));
    const own = await diffText(step, onto, from, { maxChars: PART_CHARS });
    const others = await diffText(step, base, onto, { maxChars: PART_CHARS });
    return paragraphs(
      `The tasks of this batch are built by others. This one passed the checks alone, and has just been merged:\n${clip(await readTask(step.bus.blobs, child), PART_CHARS)}`,
      `Its change:\n${own}`,
      `What other tasks have changed since it began:\n${others}`,
      "Together they fail the checks.",
      failures,
      ending,
      "Make them work together, and do no other task. Your title and summary are for your own commit.",
    );
  },
};
