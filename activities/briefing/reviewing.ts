import { posix } from "node:path";
import { findingLine } from "../../schemas/finding-rules.ts";
import { covers } from "../../schemas/plan-rules.ts";
import { bullets, listSome, paragraphs } from "../../schemas/text.ts";
import type { Briefing, Wording } from "./briefing.ts";
import { alertsText } from "./hazards.ts";
import { pagesText } from "./interface.ts";
import { diffText, findingsText, notesText, pathsBetween } from "./material.ts";

const CANDIDATES_CHARS = 90_000;

export const REVIEWING: Wording<"judge" | "review"> = {
  async judge({ commits }, { step, assignment }) {
    const candidates = commits.map(
      async (commit, index) =>
        `Candidate ${index + 1}, commit ${commit}:\n${await diffText(step, assignment.from, commit, { maxChars: CANDIDATES_CHARS / commits.length })}`,
    );
    return paragraphs(
      ...(await Promise.all(candidates)),
      `Pick the best ${assignment.part ? `build of the component ${assignment.part}` : "solution"}. To try one, use git checkout.`,
    );
  },

  async review({ since, isRepeat, checks, screenshots }, briefing) {
    const { step, assignment, dossier } = briefing;
    const advice = dossier.findings.filter(({ status }) => status === "deferred");
    const findings = await findingsText(
      briefing,
      dossier.findings.filter((finding) => !advice.includes(finding)),
    );
    const diff =
      since === assignment.from
        ? "No file has changed."
        : await diffText(step, since, assignment.from, { tests: assignment.role !== "docs-reviewer" });
    return paragraphs(
      isRepeat && bullets("The person who gave the task has added:", dossier.guidance),
      !isRepeat && bullets("The plan's critics had advised:", advice.map(findingLine)),
      await notesText(
        briefing,
        isRepeat ? dossier.notes.filter(({ commit }) => commit === assignment.from) : dossier.notes,
      ),
      isRepeat && "What has changed since your last review (your sandbox is a new one):",
      diff,
      !isRepeat && `The diff is against the commit ${since.slice(0, 12)}.`,
      !isRepeat && !assignment.part && (await untouched(briefing)),
      !isRepeat &&
        step.run.settings.daemon &&
        (await alertsText(step, await pathsBetween(step, since, assignment.from))),
      checks && `The checks on this commit: ${checks}.`,
      screenshots && pagesText(screenshots),
      findings &&
        `Weigh what is said of these. Name one in \`upholds\` if it still stands; if you do not, it is closed.\n${findings}`,
      isRepeat
        ? "Review only the new diff and any claims. Do not repeat an earlier finding that is not listed here."
        : `Review ${assignment.part ? `this build of the component ${assignment.part}, and no other part of the plan` : "this change"}.`,
    );
  },
};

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
