import { readFileSync } from "node:fs";

/** Each stands in for a library that would change the whole process. */
const STAND_INS = {
  // It handles signals, to clean up at those too. Version 3 is a function, and version 4 has one.
  "signal-exit": `module.exports = function onExit(clean) {
    process.on("exit", clean);
    return () => void process.off("exit", clean);
  };
  module.exports.onExit = module.exports;`,
  // It replaces functions of `fs` and `process`.
  "graceful-fs": 'module.exports = { ...require("node:fs") };',
};

/** Through the global object, zod shares its settings with every other copy, and undici its agent with `fetch`. */
const SHARING = /\/(zod\/v4\/core\/(core|registries)|undici\/lib\/global)\.js$/;

/** For the bundles that the library loads into someone else's process, which they must leave as it is. */
export const asGuest = {
  name: "as-guest",
  setup(build) {
    const filter = new RegExp(`^(${Object.keys(STAND_INS).join("|")})$`);
    build.onResolve({ filter }, ({ path }) => ({ path, namespace: "stand-in" }));
    build.onLoad({ filter, namespace: "stand-in" }, ({ path }) => ({ contents: STAND_INS[path] }));
    build.onLoad({ filter: SHARING }, ({ path }) => ({
      contents: `const globalThis = {};\n${readFileSync(path, "utf8")}`,
    }));
  },
};
