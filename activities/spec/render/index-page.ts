import { meanOf } from "../../../schemas/figures.ts";
import { section } from "../../../schemas/markdown.ts";
import { inline, list, prose, table } from "../../../schemas/markup.ts";
import { DIMENSIONS, DOCUMENTS, type DocumentName, fileOf, VIEWS } from "../../../schemas/spec/documents.ts";
import { PASS_AT, readinessOf, verdictOn } from "../../../schemas/spec/readiness.ts";
import type { Opinion } from "../../../schemas/spec/results/opinion.ts";
import type { Contents } from "../../../schemas/spec/results.ts";
import type { Discussion, Spec, Voice } from "../../../schemas/spec/state.ts";
import { matrixOf } from "../../../schemas/spec/traceability.ts";
import { dissentOn, GATE_TITLES, standingOf } from "../../../schemas/spec/wording.ts";
import { capitalised, paragraphs } from "../../../schemas/text.ts";
import { PRIORITIES } from "./product.ts";

const HOLDS: Record<DocumentName, string> = {
  research: "Users, alternatives, constraints and risks",
  brief: "Vision, problem, users, goals and scope",
  requirements: "What must hold, by priority, with criteria",
  architecture: "Components, data model, interfaces and decisions",
  epics: "Stories with sizes and dependencies, and the MVP",
};

export interface Overview {
  spec: Spec;
  /** For as long as there is no brief to name it. */
  title: string;
  contents: Contents;
  /** Those of the last discussion, if it is about the documents as they are. */
  opinions: (Opinion & Voice)[];
  edited: DocumentName[];
}

export function indexText({ spec, title, contents, opinions, edited }: Overview): string {
  const last = opinions.length ? spec.discussions.at(-1) : undefined;
  const documents = DOCUMENTS.map((name) => [
    spec.documents[name] ? `[${fileOf(name)}](${fileOf(name)})` : fileOf(name),
    HOLDS[name],
    stateOf(spec, name) + (edited.includes(name) ? ", edited by hand" : ""),
  ]);
  return paragraphs(
    `# Spec: ${inline(contents.brief?.name ?? title)}`,
    contents.brief && prose(contents.brief.summary),
    `**${standingOf(spec)}**`,
    list(last?.objections),
    section("Documents", table(["Document", "Holds", "State"], documents, String)),
    section("Readiness", scoresText(spec)),
    section("Traceability", contents.requirements && matrixText(spec, contents)),
    section("Critics", criticsText(spec, opinions)),
    section("Feedback", list(spec.revisions.map(({ on, gist }) => `On the ${on}: ${gist}`))),
  );
}

function stateOf({ documents, due }: Spec, name: DocumentName): string {
  const written = documents[name];
  return written ? `Version ${written.version}${due[name] ? ", out of date" : ""}` : "Not written yet";
}

function scoresText(spec: Spec): string | undefined {
  const { scores } = verdictOn(spec) ?? {};
  if (!scores) return undefined;
  return paragraphs(
    table(
      ["Readiness", ...DIMENSIONS.map(capitalised)],
      [[readinessOf(scores), ...DIMENSIONS.map((each) => scores[each])].map(String)],
    ),
    `Readiness is the mean of the four, and passes at ${PASS_AT}. Traceability is computed from the links below. ` +
      "The other three are the mean of five model critics' scores.",
  );
}

function matrixText({ gaps }: Spec, contents: Contents): string {
  const { goals, requirements, components, stories } = matrixOf(contents);
  const cell = (ids: string[], isAwaited: boolean): string => ids.join(", ") || (isAwaited ? "MISSING" : "");
  const [hasComponents, hasStories] = [Boolean(contents.architecture), Boolean(contents.epics)];
  const shareInMvp = (ids: string[]): string => {
    const count = stories.filter(({ id, release }) => ids.includes(id) && release === "mvp").length;
    return ids.length === 0 ? "" : count === ids.length ? "yes" : count ? "in part" : "no";
  };
  const requirementRows = requirements.map((each) => [
    ...[`${each.id}: ${each.title}`, PRIORITIES[each.priority], each.goals.join(", ")],
    cell(each.components, hasComponents && each.priority !== "wont"),
    cell(each.stories, hasStories && each.priority !== "wont"),
    shareInMvp(each.stories),
  ]);
  return paragraphs(
    list(gaps.map(({ text }) => text)),
    table(
      ["Goal", "Requirements"],
      goals.map((each) => [`${each.id}: ${each.title}`, cell(each.requirements, true)]),
    ),
    table(["Requirement", "Priority", "Goals", "Components", "Stories", "In the MVP"], requirementRows),
    table(
      ["Component", "Stories"],
      components.map((each) => [`${each.id}: ${each.title}`, cell(each.stories, hasStories)]),
    ),
  );
}

function criticsText(spec: Spec, opinions: Overview["opinions"]): string {
  const heads = ["Discussion", ...VIEWS.map(capitalised), "Mean", "Consensus"];
  const entries = opinions.map(({ view, rating, summary, concerns }) =>
    paragraphs(
      `### ${capitalised(view)}: ${rating} of 5`,
      prose(summary),
      list(
        concerns.map(
          (each) => `${capitalised(each.type.replace("-", " "))} (${each.document}): ${each.problem} Fix: ${each.fix}`,
        ),
      ),
    ),
  );
  return paragraphs(table(heads, spec.discussions.map(discussionRow)), list(dissentOn(spec)), ...entries);
}

function discussionRow({ gate, voices, hasConsensus }: Discussion): string[] {
  const ratings = voices.map(({ rating }) => rating);
  return [GATE_TITLES[gate], ...ratings.map(String), meanOf(ratings).toFixed(1), hasConsensus ? "yes" : "no"];
}
