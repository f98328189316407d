// Importing one of our modules does nothing but define things, and for a schema that is dear. With this plugin a module
// is run when one of its names is first used, so a command pays only for what it gets to.
import { readFile } from "node:fs/promises";
import { transform } from "esbuild";

const OWN_IMPORT = /^import \{([^}]*)\} from ("\.[^"]+");$/gm;
const done = new Map();

export const onFirstUse = {
  name: "on-first-use",
  setup: (build) =>
    build.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      if (!done.has(path)) done.set(path, readFile(path, "utf8").then(deferred));
      return { contents: await done.get(path) };
    }),
};

/** Each imported name becomes a path through a getter. `define` knows which uses of a name are the import's. */
async function deferred(source) {
  const { code } = await transform(source, { loader: "ts" });
  const [define, getters] = [{}, []];
  const rest = code.replace(OWN_IMPORT, (statement, list, from) => {
    const names = list.split(",").flatMap((each) => (each.trim() ? [each.trim().split(" as ")] : []));
    // A name that is exported again has to stay an import.
    if (names.some((each) => new RegExp(`^export \\{[^}]*\\b${each.at(-1)}\\b`, "m").test(code))) return statement;
    const key = `m${getters.length}`;
    for (const each of names) define[each.at(-1)] = `__imports.${key}.${each[0]}`;
    getters.push(`get ${key}() { return this._${key} ??= require(${from}); }`);
    return "";
  });
  return `const __imports = { ${getters.join(", ")} };\n${(await transform(rest, { define })).code}`;
}
