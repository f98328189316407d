import { paragraphs } from "../../schemas/text.ts";
import { readDocket } from "../patrol/gather.ts";
import type { Wording } from "./briefing.ts";

export const PATROLLING: Wording<"patrol"> = {
  async patrol({ docket }, { step }) {
    const entries = (await readDocket(step, docket)).fresh.map(
      ({ kind, severity, title, evidence }, index) =>
        `${index + 1}. [${kind}, ${severity}] ${title}\n${evidence.replace(/^/gm, "   ")}`,
    );
    return paragraphs(
      `<suspicions>\n${paragraphs(...entries)}\n</suspicions>`,
      "Confirm or dismiss each by its number.",
    );
  },
};
