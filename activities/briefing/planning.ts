import type { BriefOf } from "../../schemas/brief.ts";
import { hasFailed } from "../../schemas/check-rules.ts";
import { planText } from "../../schemas/papers.ts";
import { specialistsAmong } from "../../schemas/role.ts";
import { bullets, paragraphs } from "../../schemas/text.ts";
import type { Wording } from "./briefing.ts";
import { hazardsText } from "./hazards.ts";
import { commandsOf, diffText, failuresText, findingsText } from "./material.ts";

const EARLIER_WORK_CHARS = 20_000;

const ANGLES: Record<BriefOf<"research">["angle"], string> = {
  code: "the code: its parts, entry points, data flow and conventions",
  tests: "the tests: where they are, how they are written and run, their helpers and fixtures",
  dependencies: "the dependencies: which ones matter, in which versions, and what their installed docs and source say",
  web: "the web: known faults, advisories and advice for the main dependencies, in the versions used here",
};

export const PLANNING: Wording<"environment" | "triage" | "research" | "diagnose" | "design" | "plan" | "critique"> = {
  environment: async ({ tried, results }, { step }) =>
    paragraphs(
      "These commands were tried, and were not accepted.",
      commandsOf(tried),
      (await failuresText(step, results.filter(hasFailed), tried)) ||
        "Nothing failed, but the output does not show that any test ran. The runner has to print its usual summary.",
    ),

  triage: async (_, { step }) =>
    paragraphs(step.run.settings.daemon && (await hazardsText(step)), "Classify this task."),

  research: ({ angle }) => `Your angle is ${ANGLES[angle]}.`,

  diagnose: () => "Find the root cause.",

  design: () => "Lay out the options.",

  async plan({ stages, thorough }, briefing) {
    const { step, assignment } = briefing;
    const specialists = specialistsAmong(await step.roles()).map(
      ([name, { description }]) => `${name}: ${description ?? ""}`,
    );
    const findings = await findingsText(briefing);
    const hasWork = assignment.from !== step.run.base;
    return paragraphs(
      findings && `The plan was built, and reviewers found its design at fault.\n${findings}`,
      hasWork &&
        `This work is in your workspace already, and stays. Plan only what has to change from here.\n${await diffText(step, step.run.base, assignment.from, { maxChars: EARLIER_WORK_CHARS })}`,
      bullets("Specialists:", specialists),
      stages.includes("docs")
        ? "A docs stage follows, and does what you list under `documentation`. Leave that out of the components."
        : "No docs stage follows, so any documentation is a component's work.",
      stages.includes("accept") &&
        "Acceptance tests will be written from your criteria, in files of their own, before any component is built. Plan only such further tests as those would miss.",
      thorough && "Each component has to pass the checks with only its dependencies merged.",
      "Write the plan.",
    );
  },

  async critique({ plan }, briefing) {
    const findings = await findingsText(briefing);
    return paragraphs(
      `<plan>\n${planText(await briefing.step.result(plan, "plan"))}\n</plan>`,
      findings &&
        `These were raised against its last version. Name one in \`upholds\` if it still stands.\n${findings}`,
      "Judge this plan. Nothing of it is built yet. A critical or high finding, of whatever kind, sends it back. Lesser ones reach the implementers as advice.",
    );
  },
};
