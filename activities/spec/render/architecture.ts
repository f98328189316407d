import { fenced, section } from "../../../schemas/markdown.ts";
import { facts, inline, list, prose, table } from "../../../schemas/markup.ts";
import { slugFor } from "../../../schemas/names.ts";
import { fileOf, ID, RECORDS_FOLDER } from "../../../schemas/spec/documents.ts";
import type { Architecture, DecisionRecord } from "../../../schemas/spec/results/architecture.ts";
import { matrixOf } from "../../../schemas/spec/traceability.ts";
import { paragraphs } from "../../../schemas/text.ts";
import { diagramOf } from "./diagram.ts";

/** The document, and a file for each decision. */
export function architectureFiles(architecture: Architecture): Record<string, string> {
  const records = architecture.records.map((record, index) => {
    const [id, number] = [ID.record(index + 1), String(index + 1).padStart(4, "0")];
    const path = `${RECORDS_FOLDER}/${number}-${slugFor(record.title) || "decision"}.md`;
    return { path, text: recordText(id, record), link: `- [${id}](${path}): ${inline(record.title)}` };
  });
  return {
    [fileOf("architecture")]: architectureText(architecture, records.map(({ link }) => link).join("\n")),
    ...Object.fromEntries(records.map(({ path, text }) => [path, text])),
  };
}

function architectureText(architecture: Architecture, decisions: string): string {
  const externals = architecture.externals.map(({ name, description }) => [name, description]);
  const qualities = architecture.qualities.map(({ nonFunctional, components, approach }) => [
    ID.nonFunctional(nonFunctional),
    components.join(", "),
    approach,
  ]);
  return paragraphs(
    "# Architecture",
    prose(architecture.summary),
    diagramOf(architecture),
    section("Components", componentsText(architecture)),
    section("Used as they are", table(["System", "Role"], externals)),
    section("Data model", paragraphs(...architecture.entities.map(entityText))),
    section("Interfaces", paragraphs(...architecture.interfaces.map(interfaceText))),
    section("Non-functional requirements", table(["Requirement", "Components", "How it is met"], qualities)),
    section("Decisions", decisions),
  );
}

function componentsText(architecture: Architecture): string {
  const traced = matrixOf({ architecture }).components;
  const entries = architecture.components.map(({ name, kind, responsibility, technology, uses }, index) =>
    paragraphs(
      `### ${ID.component(index + 1)}: ${inline(name)}`,
      prose(responsibility),
      facts({
        Kind: kind,
        "Built with": technology,
        Uses: uses.map((used) => `${used.name} (${used.purpose})`).join(", "),
        Requirements: traced[index]?.requirements.join(", "),
      }),
    ),
  );
  return paragraphs(...entries);
}

function entityText({ name, description, fields }: Architecture["entities"][number]): string {
  const rows = fields.map((field) => [field.name, field.type, field.notes ?? ""]);
  return paragraphs(`### ${inline(name)}`, prose(description), table(["Field", "Type", "Notes"], rows));
}

function interfaceText({ name, component, description, contract }: Architecture["interfaces"][number]): string {
  return paragraphs(`### ${inline(name)}`, prose(description), facts({ "Offered by": component }), fenced(contract));
}

function recordText(id: string, { title, context, decision, alternatives, consequences }: DecisionRecord): string {
  const rows = alternatives.map(({ option, whyNot }) => [option, whyNot]);
  return paragraphs(
    `# ${id}: ${inline(title)}`,
    "Status: proposed",
    section("Context", prose(context)),
    section("Decision", prose(decision)),
    section("Alternatives", table(["Option", "Why not"], rows)),
    section("Consequences", list(consequences)),
  );
}
