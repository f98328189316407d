import type { Observation } from "../../../schemas/guard.ts";
import { type Language, languageOf } from "../../../schemas/source-paths.ts";
import { listSome } from "../../../schemas/text.ts";
import type { Traits } from "./traits.ts";

/** The first group is a name, or a list of names, that others can use. */
const DECLARATIONS: Partial<Record<Language, RegExp[]>> = {
  js: [
    /^export +(?:declare +|abstract +|async +)*(?:function\*?|class|const|let|var|interface|type|enum) +([\w$]+)/gm,
    /^export +(default)\b/gm,
    /^(?:module\.)?exports\.([\w$]+) *=/gm,
    /^(?:export +(?:type +)?|module\.exports *= *)\{([^{}()]{1,5000})\}/gm,
  ],
  python: [/^(?:async +)?(?:def|class) +([A-Za-z]\w*)/gm],
  go: [/^(?:func +(?:\([^)\n]{1,200}\) *)?|type +|var +|const +)([A-Z]\w*)/gm],
  rust: [/^[ \t]{0,40}pub +(?:async +|unsafe +|const +(?=fn))*(?:fn|struct|enum|trait|type|const|static|mod) +(\w+)/gm],
  jvm: [/^[ \t]{0,40}public +[^=;(){}\n]{0,200}?(\w+) *(?:\(|\{|extends\b|implements\b)/gm],
};
const ROUTE = /\.(get|post|put|patch|delete|route)\( *["'`](\/[^"'`\n]{0,200})/g;

/** A name that is gone from one file and new in another has only moved. */
export function breakingChanges(traits: Traits[]): Observation {
  const moved = new Set(traits.flatMap(({ declared }) => declared));
  const gone = traits.flatMap(({ oldPath, withdrawn }) =>
    withdrawn.filter((name) => !moved.has(name)).map((name) => `${name} (${oldPath})`),
  );
  return gone.length
    ? { name: "breaking", status: "conditional", detail: `public names or routes are gone: ${listSome(gone, 10)}` }
    : { name: "breaking", status: "go", detail: "no public name or route is gone" };
}

export function namesDeclaredIn(path: string, code: string): string[] {
  const language = languageOf(path);
  const lists = ((language && DECLARATIONS[language]) || []).flatMap((pattern) =>
    Array.from(code.matchAll(pattern), ([, list = ""]) => list),
  );
  const names = lists
    .flatMap((list) => list.split(","))
    .flatMap((item) => item.split(":")[0]?.trim().split(/\s+/).at(-1) || []);
  return [
    ...names,
    ...Array.from(code.matchAll(ROUTE), ([, method = "", route]) => `${method.toUpperCase()} ${route}`),
  ];
}
