import type { DocumentName } from "../../schemas/spec/documents.ts";
import { specFaults } from "../../schemas/spec/faults.ts";
import type { Vets } from "../agent/vet.ts";
import type { Briefing } from "../briefing/briefing.ts";
import { readContents } from "./shelf.ts";

export const SPEC_VETS: Vets = {
  "spec-requirements": vetAs("requirements"),
  "spec-architecture": vetAs("architecture"),
  "spec-epics": vetAs("epics"),
};

/** The documents before it have passed this already, so any fault is its own. */
function vetAs(document: DocumentName): (result: unknown, briefing: Briefing) => Promise<string[]> {
  return async (result, { step, assignment: { brief } }) =>
    brief.kind === "spec-writing"
      ? specFaults({ ...(await readContents(step, brief.results)), [document]: result })
      : [];
}
