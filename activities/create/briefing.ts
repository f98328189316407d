import { bullets, paragraphs } from "../../schemas/text.ts";
import type { Wording } from "../briefing/briefing.ts";
import { commandsOf, failuresText } from "../briefing/material.ts";
import { blueprintOf } from "./records.ts";

export const CREATE_BRIEFING: Wording<"scaffold" | "rescaffold" | "readme"> = {
  scaffold: (_, { step }) =>
    paragraphs(
      "The task is the specification. Scaffold the project, and list its features.",
      step.run.settings.yes && "Nobody is there to ask. If the platform is unclear, take the one that you recommend.",
    ),

  rescaffold: async ({ failed }, { step }) =>
    paragraphs(
      "Your scaffold was tried on a clean checkout, with the files that Waggle writes, and was not accepted.",
      commandsOf(step.run.environment),
      (await failuresText(step, failed, step.run.environment)) ||
        "No check shows that it can fail: none ran a test. Add a test, and a check that runs it.",
      "Your files are as you left them. Mend the cause, and submit the whole result again, with all the features.",
    ),

  async readme({ blueprint, passing }, { step }) {
    const { features } = await blueprintOf(step, blueprint);
    const titles = (passes: boolean): string[] =>
      features.filter(({ id }) => passing.includes(id) === passes).map(({ title }) => title);
    return paragraphs(
      "The project in your workspace has just been built from that specification.",
      bullets("These features work:", titles(true)),
      bullets("These do not, and the README must say so:", titles(false)),
      "Write README.md, or bring it up to date: what the project is, the commands to install, run and test it, and how to use it.",
    );
  },
};
