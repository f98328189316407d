// Words for scripting an analysis.
import { result } from "./team.js";

export const FILES = {
  "cache.js": "const seen = new Map();\n\nexports.get = (key) => seen.get(key);\n",
  "lib/load.js": "exports.load = (text) => eval(text);\n",
};
export const MAP = { file: "cache.js", line: 1, note: "nothing is ever removed" };
export const GHOST = { file: "ghost.js", line: 7 };

export const claim = (title, ...evidence) => ({ title, detail: `In detail: ${title}.`, confidence: "high", evidence });
export const view = (more) => result({ summary: "So it seems.", observations: [], ...more });
export const synthesis = (more) =>
  result({
    summary: "The cache grows for ever.",
    conclusions: [{ ...claim("`seen` has no bound", MAP), perspectives: ["performance", "security"] }],
    recommendations: [{ title: "Bound it", detail: "Keep 100.", impact: "high", effort: "small", conclusions: [1] }],
    conflicts: [],
    openQuestions: ["How many keys are there?"],
    ...more,
  });

/** A repository, and a panel in which every role without a script finds one thing. */
export function givenPanel(world, scripts = {}, files = {}) {
  const repo = world.given({ ...FILES, ...files });
  world.script({
    explorer: ({ agent }) => result({ notes: `Notes of ${agent}.` }),
    analyst: ({ agent }) => view({ observations: [claim(`Seen by ${agent}`, MAP)] }),
    synthesizer: () => synthesis(),
    ...scripts,
  });
  return repo;
}
