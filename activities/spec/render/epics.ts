import { facts, inline, list, prose, table } from "../../../schemas/markup.ts";
import { ID } from "../../../schemas/spec/documents.ts";
import type { Epics } from "../../../schemas/spec/results/epics.ts";
import { matrixOf, type TracedStory } from "../../../schemas/spec/traceability.ts";
import { paragraphs } from "../../../schemas/text.ts";

const LEGEND =
  "Sizes are for one engineer: S is half a day, M two days, and L up to a week. " +
  "Stories are built as they stand below, so you may edit, add and remove them.";

/** `parseStories` reads this back. */
export function epicsText(epics: Epics): string {
  const { stories } = matrixOf({ epics });
  const numbered = epics.epics.map(({ title, outcome }, index) => ({
    ...{ id: ID.epic(index + 1), title, outcome },
    own: stories.filter(({ epic }) => epic === index + 1),
  }));
  const rows = numbered.map(({ id, title, own }) => {
    const needed = stories.filter(
      (other) => !own.includes(other) && own.some((each) => each.dependsOn.includes(other.id)),
    );
    const inMvp = own.filter(({ release }) => release === "mvp");
    const after = [...new Set(needed.map(({ epic }) => ID.epic(epic)))].join(", ");
    return [`${id}: ${title}`, String(own.length), String(inMvp.length), after];
  });
  return paragraphs(
    "# Epics",
    withNoFields(prose(epics.summary)),
    table(["Epic", "Stories", "In the MVP", "Builds on"], rows),
    LEGEND,
    ...numbered.map(({ id, title, outcome, own }) =>
      paragraphs(`## ${id}: ${inline(title)}`, prose(outcome), ...own.map(storyText)),
    ),
  );
}

function storyText({
  id,
  title,
  story,
  criteria,
  size,
  release,
  dependsOn,
  requirements,
  components,
}: TracedStory): string {
  const text = paragraphs(prose(story), "Acceptance criteria:", list(criteria));
  return paragraphs(
    `### ${id}: ${inline(title)}`,
    facts({
      MVP: release === "mvp" ? "yes" : "no",
      Size: size,
      "Depends on": dependsOn.join(", ") || "none",
      Requirements: requirements.join(", "),
      Components: components.join(", "),
    }),
    withNoFields(text),
  );
}

/** A criterion such as "Size: 5 MB at most" must not be read as a line that schedules a story. */
function withNoFields(markdown: string): string {
  return markdown.replace(/(?<=^(?:[-•] )?(?:MVP|Size|Depends on) ?):/gim, "\\:");
}
