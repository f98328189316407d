import { posix } from "node:path";
import { covers } from "../../schemas/plan-rules.ts";
import { bullets, listSome, paragraphs } from "../../schemas/text.ts";
import type { Briefing, Wording } from "./briefing.ts";
import { diffText, findingsText, pathsBetween } from "./material.ts";

const CANDIDATES_CHARS = 90_000;

export const REVIEWING: Wording<"judge" | "review"> = {
  async judge({ commits }, { step, assignment }) {
    const candidates = commits.map(
      async (commit, index) =>
        `Candidate ${index + 1}, commit ${commit}:\n${await diffText(step, assignment.from, commit, CANDIDATES_CHARS / commits.length)}`,
    );
    return paragraphs(
      ...(await Promise.all(candidates)),
      `Pick the best ${assignment.part ? `build of the component ${assignment.part}` : "solution"}. To try one, use git checkout.`,
    );
  },

  async review({ since, isRepeat, checks }, briefing) {
    const { step, assignment, dossier } = briefing;
    const findings = await findingsText(briefing);
    const diff = since === assignment.from ? "No file has changed." : await diffText(step, since, assignment.from);
    return paragraphs(
      isRepeat && bullets("The person who gave the task has added:", dossier.guidance),
      isRepeat ? "Since your last review, in a new sandbox:" : await authorsNotes(briefing),
      diff,
      !isRepeat && !assignment.part && (await untouched(briefing)),
      checks && `The checks on this commit: ${checks}.`,
      findings &&
        `Weigh what is said of these. Name one in \`upholds\` if it still stands; if you do not, it is closed.\n${findings}`,
      isRepeat
        ? "Review only that. Raise nothing new about code that you have passed."
        : `Review ${assignment.part ? `this build of the component ${assignment.part}. Others build the rest` : "this change"}.`,
    );
  },
};

async function authorsNotes({ step, dossier }: Briefing): Promise<string> {
  const results = await Promise.all(dossier.notes.map((ref) => step.result(ref, "work")));
  return bullets(
    "Its authors say:",
    results.map(({ summary, notes }) => [summary, notes].filter(Boolean).join(" ")),
  );
}

async function untouched({ step, assignment, dossier }: Briefing): Promise<string> {
  const { base, repository } = step.run;
  if (!dossier.papers.plan) return "";
  const { components } = await step.result(dossier.papers.plan, "plan");
  const changed = await pathsBetween(step, base, assignment.from);
  const isTouched = (planned: string): boolean =>
    changed.some((path) => covers(posix.join(repository.dir, planned), path));
  const left = [...new Set(components.flatMap(({ files }) => files))].filter((planned) => !isTouched(planned));
  return left.length ? `Planned, and left untouched: ${listSome(left, 50)}.` : "";
}
