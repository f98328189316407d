import type { Assignment } from "../../schemas/brief.ts";
import { componentText } from "../../schemas/papers.ts";
import { bullets, listSome, paragraphs } from "../../schemas/text.ts";
import type { Briefing, Wording } from "./briefing.ts";
import { diffText, failuresText, findingsText, pathsBetween } from "./material.ts";

const OWN_CHANGE_CHARS = 30_000;

export const BUILDING: Wording<"accept" | "task" | "repair" | "conflict" | "validate" | "fix" | "simplify" | "docs"> = {
  accept: () => "Write the acceptance tests. The change itself is not made yet, and is someone else's job.",

  async task({ onBase }, briefing) {
    const advice = await findingsText(briefing);
    return paragraphs(
      onBase.map(({ name, detail }) => `Before any change, ${name} fails: ${detail}`).join("\n"),
      advice && `The plan's critics advise:\n${advice}`,
      await earlierWork(briefing),
      frozenText(briefing),
      await ownComponent(briefing),
    );
  },

  repair: async ({ failed, leftOut, lastTry }, briefing) =>
    paragraphs(
      "Your work did not pass the checks. They ran on a clean checkout of your files, without anything that git ignores.",
      await failuresText(briefing.step, failed, briefing.step.run.environment),
      leftOut.length > 0 &&
        `Left out, because running the checks wrote them: ${listSome(leftOut, 10)}. To keep one, make it with a command of its own.`,
      frozenText(briefing),
      lastTry &&
        "This is your last try. Do not repeat what has not worked: question your assumptions, and take a different approach.",
      isAmending(briefing.assignment)
        ? "Your files are as you left them, in a new sandbox. Mend the cause, then `submit` with a summary of the whole change."
        : "You are in a new sandbox, whose files now hold others' work too. Mend the cause, in whichever file it is, then `submit` with a title and summary of this repair alone.",
    ),

  conflict: ({ paths }, { assignment }) =>
    paragraphs(
      `Merging the component ${assignment.part} into those before it gave conflicts. "merged" is their side, and "incoming" is its own.`,
      bullets("Resolve these. One with no markers is binary, or was deleted or moved on one side:", paths),
    ),

  validate: () => "Write your tests. Your workspace holds the code as it was before the change.",

  fix: async (_, briefing) =>
    paragraphs(
      `The change so far, which is in your workspace:\n${await wholeChange(briefing)}`,
      frozenText(briefing),
      await findingsText(briefing),
      "Resolve each of these findings.",
    ),

  simplify: async (_, briefing) =>
    paragraphs(await wholeChange(briefing), frozenText(briefing), "Simplify this change."),

  async docs(_, briefing) {
    const findings = await findingsText(briefing);
    if (isAmending(briefing.assignment) && findings)
      return `${findings}\n\nMend these, or say in your summary why one is wrong.`;
    return paragraphs(await wholeChange(briefing), findings, "Bring the documentation in line with this change.");
  },
};

function isAmending({ since, round }: Assignment): boolean {
  return since < round;
}

function wholeChange({ step, assignment }: Briefing): Promise<string> {
  return diffText(step, step.run.base, assignment.from, OWN_CHANGE_CHARS);
}

async function earlierWork({ step, assignment, dossier }: Briefing): Promise<string> {
  const paths = (await pathsBetween(step, step.run.base, assignment.from)).filter(
    (path) => !dossier.frozen.includes(path),
  );
  const results = await Promise.all(dossier.notes.map((ref) => step.result(ref, "work")));
  return paragraphs(
    paths.length > 0 && `Earlier work of this run is in your workspace, in ${listSome(paths, 40)}.`,
    bullets(
      "Its authors decided:",
      results.flatMap(({ decisions = [] }) => decisions),
    ),
  );
}

function frozenText({ dossier: { frozen } }: Briefing): string {
  return frozen.length
    ? `The acceptance tests are frozen, and must pass: ${listSome(frozen, 20)}. A change to them is discarded, unless one is wrong and you declare it in \`removedTests\`.`
    : "";
}

async function ownComponent({ step, assignment, dossier }: Briefing): Promise<string> {
  const { plan } = dossier.papers;
  const { components = [] } = plan ? await step.result(plan, "plan") : {};
  const own = components.find(({ id }) => id === assignment.part);
  if (!own) return "";
  return paragraphs(
    `Your part of the plan, and nothing else:\n${componentText(own)}`,
    components.length > 1 &&
      "Others build the rest, each in a workspace of their own, so a test that needs their part may fail in yours. `send` reaches one by its component's id.",
  );
}
