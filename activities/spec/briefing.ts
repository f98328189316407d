import type { BriefOf } from "../../schemas/brief.ts";
import { unescaped } from "../../schemas/markup.ts";
import { DOCUMENTS, type DocumentName, GATES, type Gate, type View } from "../../schemas/spec/documents.ts";
import { addresseeOf } from "../../schemas/spec/readiness.ts";
import type { Concern } from "../../schemas/spec/results/opinion.ts";
import type { Cause } from "../../schemas/spec/state.ts";
import { bullets, paragraphs } from "../../schemas/text.ts";
import type { Briefing, Wording } from "../briefing/briefing.ts";
import { type Page, readOpinions, Shelf } from "./shelf.ts";

const SOURCES: Record<DocumentName, DocumentName[]> = {
  research: [],
  brief: ["research"],
  requirements: ["research", "brief"],
  architecture: ["research", "brief", "requirements"],
  epics: ["brief", "requirements", "architecture"],
};

const CAUSES: Record<Cause, string> = {
  feedback: "A person has asked for a change. Make it wherever it bears on your document.",
  critics: "The critics have sent it back. Settle each concern below, or let the text show why it does not hold.",
  rewrite: "The spec scored too low for mending. Think your document through afresh, with every concern below.",
  gaps: "Code has found links missing. Close each with real content, and not by citing an id where it does not belong.",
  edits: "A person has changed it by hand, and your result has to say what their text now says.",
  upstream: "A document that it builds on has changed, and its numbers may have moved. Check every reference.",
};

const VIEW_TEXTS: Record<View, string> = {
  product:
    "does it solve the stated problem for the stated users, with honest measures, sound priorities and no bloat?",
  technical: "can it be built as described, here and within the constraints, and is it the simplest way that works?",
  quality: "is each statement unambiguous and testable, and do the documents agree in their terms and numbers?",
  risk: "what could sink it or harm its users (security, privacy, data loss, law, dependencies), and is that answered?",
  coverage:
    "is all that the task asks for there, with the error paths, and does each link between ids hold in substance?",
};

const GATE_TEXTS: Record<Gate, string> = {
  research:
    "Only the research exists. Judge whether a brief can be written from it. Goals, requirements and design come later, " +
    "so a requirement is missing here only if the task states it and the research has overlooked or contradicted it.",
  requirements:
    "The architecture and the stories come later, so do not ask for design. Judge whether they can be made from this.",
  final: "The spec is complete. Code checks that the ids link up. Judge whether a team could start to build tomorrow.",
};

/** The others have enough in the list of decisions. */
const READERS_OF_RECORDS: View[] = ["technical", "risk"];

export const SPEC_BRIEFING: Wording<"spec-writing" | "spec-discussion"> = {
  async "spec-writing"(brief, briefing) {
    const { document, causes, gaps, feedback, files } = brief;
    const shelf = await Shelf.open(briefing.step, brief.folder, briefing.assignment.from);
    const sources = await Promise.all(SOURCES[document].map((name) => shelf.pages(files[name])));
    const own = await shelf.pages(files[document]);
    return paragraphs(
      ...sources.flatMap((pages) => pages.slice(0, 1).map(pageText)),
      own.length > 0 && paragraphs("Your document as it stands:", ...own.map(pageText)),
      ...causes.map((cause) => CAUSES[cause]),
      feedback !== undefined && `<feedback>\n${briefing.dossier.guidance[feedback]}\n</feedback>`,
      bullets("Missing links:", gaps),
      await concernsText(brief, briefing),
      own.some(isEdited) && "Keep what the person wrote by hand word for word, unless they have asked to change it.",
      own.length > 0
        ? "Submit the whole document again. Keep the wording and the order of what is sound, and add new items at the " +
            "end of their lists, so that ids stay as they are. Write for a first-time reader, with no word of this revision."
        : `Write the ${document}.`,
    );
  },

  async "spec-discussion"({ folder, files, voices, gate, view, isRepeat }, { step, assignment }) {
    const shelf = await Shelf.open(step, folder, assignment.from);
    const documents = await Promise.all(GATES[gate].map((name) => shelf.pages(files[name])));
    const [earlier] = await readOpinions(step, voices);
    return paragraphs(
      ...documents.flatMap((pages) => pages.slice(0, READERS_OF_RECORDS.includes(view) ? undefined : 1).map(pageText)),
      GATE_TEXTS[gate],
      gate === "final" &&
        !READERS_OF_RECORDS.includes(view) &&
        "The decision records and the research are left to other critics.",
      isRepeat && `This is a second reading, after changes. You gave the last version a ${earlier?.rating}.`,
      bullets(
        "You raised these last time. Leave out any that the documents now settle:",
        earlier?.concerns.filter(isGrave).map(concernLine),
      ),
      `Your view is ${view}: ${VIEW_TEXTS[view]}`,
    );
  },
};

/** A writer hears all that was said of its own document. A first version hears what was said of the earlier ones. */
async function concernsText(
  { document, voices, gate, files }: BriefOf<"spec-writing">,
  { step }: Briefing,
): Promise<string> {
  const isMeant = (concern: Concern): boolean => {
    const distance = DOCUMENTS.indexOf(document) - DOCUMENTS.indexOf(addresseeOf(concern, gate));
    if (concern.type === "defect" && gate === "requirements") return distance === 0;
    return distance === 0 || (distance > 0 && (isGrave(concern) || (!files[document] && distance === 1)));
  };
  const lines = (await readOpinions(step, voices)).flatMap(({ view, rating, summary, concerns }) => [
    ...(files[document] ? [`${view}, rating ${rating} of 5: ${summary}`] : []),
    ...concerns.filter(isMeant).map(concernLine),
  ]);
  return bullets(
    "The critics last said this, each without the others. Act on what bears on your document and is within the task. Where one wants an earlier document changed, that document holds:",
    lines,
  );
}

/** A writer would copy Markdown's escapes into its result. */
function pageText(page: Page): string {
  const text = unescaped(page.text.trim() ? page.text : page.rendered).replaceAll("</document", "<\\/document");
  return `<document file="${page.name}"${isEdited(page) ? ' edited="by hand"' : ""}>\n${text.trim()}\n</document>`;
}

function isEdited({ rendered, text }: Page): boolean {
  return Boolean(text.trim()) && text !== rendered;
}

function isGrave({ type }: Concern): boolean {
  return type !== "suggestion";
}

function concernLine({ type, document, problem, fix }: Concern): string {
  return `[${type}, ${document}] ${problem} Fix: ${fix}`;
}
