import type { Analysis } from "./state.ts";

export const PERSPECTIVES = [
  "architecture",
  "implementation",
  "performance",
  "security",
  "concept",
  "comparison",
  "decision",
] as const;
export type Perspective = (typeof PERSPECTIVES)[number];

export const DEPTH_NAMES = ["quick", "standard", "deep"] as const;
export type Depth = (typeof DEPTH_NAMES)[number];

/** How many perspectives are taken from a topic, and how many rounds of discussion there may be. */
export const DEPTHS: Record<Depth, { least: number; most: number; rounds: number }> = {
  quick: { least: 1, most: 1, rounds: 0 },
  standard: { least: 2, most: 4, rounds: 1 },
  deep: { least: 3, most: 4, rounds: 5 },
};

/** The words that call for each. Where a topic has as many for one as for another, the more specific comes first. */
const CUES: [Perspective, RegExp][] = [
  [
    "security",
    /\b(secur\w*|insecure|vulnerab\w*|auth[nz]?|authentic\w*|authori[sz]\w*|login|passwords?|secrets?|credentials?|permissions?|inject\w*|xss|csrf|ssrf|attack\w*|exploit\w*|threats?|untrusted|encrypt\w*|privacy|sandbox\w*)\b/gi,
  ],
  [
    "performance",
    /\b(perf|performan\w*|slow\w*|fast(er)?|speed\w*|latenc\w*|throughput|bottlenecks?|memory|cpu|scal(e|es|ing|ability|able)|optimi[sz]\w*|(in)?efficien\w*|cach(e|es|ing))\b/gi,
  ],
  ["comparison", /\b(compar\w*|versus|vs|alternatives?|differ\w*|instead of|better than|pros and cons)\b/gi],
  [
    "decision",
    /\b(should (we|i)|decid\w*|decisions?|choos\w*|choice|whether|worth|trade-?offs?|adopt\w*|migrat\w*)\b/gi,
  ],
  [
    "architecture",
    /\b(architect\w*|design\w*|structur\w*|modul\w*|layer\w*|coupl\w*|boundar\w*|dependenc\w*|monolith\w*|(micro)?services?)\b/gi,
  ],
  [
    "implementation",
    /\b(implement\w*|bugs?|errors?|fail\w*|crash\w*|correct\w*|races?|tests?|quality|refactor\w*|maintainab\w*|debt|reliab\w*|how (does|do|is|are))\b/gi,
  ],
  ["concept", /\b(concept\w*|explain\w*|understand\w*|overview|purpose|principles?|theory|terminology|domain)\b/gi],
];

/** What fills the places that a topic leaves free. */
const USUAL: Perspective[] = ["implementation", "architecture", "concept"];

/** An analysis that has not begun. */
export function freshAnalysis(topic: string, depth: Depth = "standard", focus: Perspective[] = []): Analysis {
  const { least, most } = DEPTHS[depth];
  const cued = perspectivesIn(topic).slice(0, most);
  const filled = [...new Set([...cued, ...USUAL])].slice(0, Math.max(least, cued.length));
  const isFocused = focus.length > 0;
  return { depth, isFocused, perspectives: isFocused ? [...new Set(focus)] : filled, notes: {}, rounds: [] };
}

/** Those that the words call for, the most often called first. */
export function perspectivesIn(words: string): Perspective[] {
  return CUES.map(([perspective, cue]) => ({ perspective, count: words.match(cue)?.length ?? 0 }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count)
    .map(({ perspective }) => perspective);
}
