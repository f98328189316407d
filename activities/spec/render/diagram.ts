import { ID } from "../../../schemas/spec/documents.ts";
import type { Architecture } from "../../../schemas/spec/results/architecture.ts";
import { isSameName } from "../../../schemas/spec/traceability.ts";
import { oneLine } from "../../../schemas/text.ts";

const LABEL_CHARS = 60;

const SHAPES = { module: "[]", service: "[[]]", ui: "([])", store: "[()]", external: "{{}}" };

/** A Mermaid flowchart of the components, the externals, and which uses which. */
export function diagramOf({ components, externals }: Architecture): string {
  const nodes = [
    ...components.map(({ name, kind }, index) => {
      const id = ID.component(index + 1);
      return { id, name, label: `${id} ${name}`, shape: SHAPES[kind] };
    }),
    ...externals.map(({ name }, index) => ({ id: `X${index + 1}`, name, label: name, shape: SHAPES.external })),
  ];
  const boxes = nodes.map(
    ({ id, label, shape }) => id + shape.slice(0, shape.length / 2) + quoted(label) + shape.slice(shape.length / 2),
  );
  const arrows = components.flatMap(({ uses }, index) =>
    uses.flatMap(({ name, purpose }) => {
      const target = nodes.find((node) => isSameName(node.name, name));
      return target ? `${ID.component(index + 1)} -->|${quoted(purpose)}| ${target.id}` : [];
    }),
  );
  return ["```mermaid", "flowchart TD", ...[...boxes, ...arrows].map((line) => `  ${line}`), "```"].join("\n");
}

/** Whatever Mermaid could act on becomes an entity code. It looks for "direction TB" even within quotes. */
function quoted(label: string): string {
  const coded = oneLine(label, LABEL_CHARS).replace(
    /[^\p{L}\p{M}\p{N} ,./'-]|^-|(?<=^\d+)\.|(?<=direction) /gu,
    (character) => `#${character.codePointAt(0)};`,
  );
  return `"${coded || " "}"`;
}
