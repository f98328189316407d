import { AUDITORS } from "../../schemas/review/rules.ts";
import { bullets, paragraphs } from "../../schemas/text.ts";
import type { Wording } from "../briefing/briefing.ts";
import { diffText, findingsText, notesText } from "../briefing/material.ts";

const CHANGE_CHARS = 30_000;

const SOUGHT: Record<string, string> = {
  security:
    "Start where outside input, access and secrets come in, and follow each to where it acts. Include configuration, CI and committed credentials.",
  tests:
    "Find the behaviour that matters most and could break with no test failing, and the tests that cannot fail or are skipped.",
  docs: "Find what the documentation says that the code does not do, and what a new user needs and cannot find.",
  "technical debt":
    "Find latent bugs, logic that exists twice and has drifted apart, dead code, and structure that makes the usual change risky. Say what each costs.",
};

export const REVIEW_BRIEFING: Wording<"audit" | "mend"> = {
  async audit({ since }, briefing) {
    const { step, assignment, dossier } = briefing;
    const field = AUDITORS[assignment.role];
    const claims = await findingsText(briefing);
    if (!since)
      return paragraphs(
        "This is an audit. There is no diff: what you are told of a change holds for the whole tree, and no check has been run on it.",
        field ? `Your field is ${field}, and others have the rest. ${SOUGHT[field]}` : "Keep to your own field.",
        "You cannot read everything, so begin where a fault would cost most. Each finding may become a task for someone who sees only its words: make it one piece of work, with its file, and say how to mend it.",
        "Its severity is its impact. Give its `effort` too.",
      );
    return paragraphs(
      bullets("The person who gave the task has added:", dossier.guidance),
      "Fixes have been merged since your audit, and the checks pass (your sandbox is a new one):",
      await diffText(step, since, assignment.from),
      claims &&
        `Try each of these again. Name one in \`upholds\` if it still stands; if you do not, it is closed.\n${claims}`,
      "Then audit the tree again, starting with what has changed. Do not repeat an earlier finding that is not listed here.",
    );
  },

  mend: async ({ since }, briefing) =>
    paragraphs(
      "The change, with any fixes so far, which is in your workspace:",
      await diffText(briefing.step, since, briefing.assignment.from, { maxChars: CHANGE_CHARS }),
      await notesText(briefing),
      await findingsText(briefing),
      "Resolve each of these findings. Your commit goes on top of its author's, so your title and summary describe only your edits.",
    ),
};
