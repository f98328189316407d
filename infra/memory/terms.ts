/** Scripts that put no spaces between words, or that join particles to them. */
const UNSPACED =
  /([\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]+)/u;
const WORD = /[\p{L}\p{M}\p{N}]+/gu;
const HUMP = /(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/u;
const HIRAGANA = /^\p{sc=Hiragana}+$/u;
const MAX_WORD_CHARS = 64;

/** English function words, and what nearly every task or path has. */
const STOP_WORDS = new Set(
  `about after again all also always am an and any are aren as at be because been before being both but by can cannot
  could did didn do does doesn doing don done down during each else even ever every few for from had has have having he
  her here him his how if in instead into is isn it its itself just let like ll may me might more most much must my
  never no nor not now of off on once one only onto or other our out over own per please re same shall she should since
  so some still such than that the their them then there these they this those though through to too under unless until
  up upon us ve very via was wasn we were what when where whether which while who whom whose why will with within
  without won would yet you your
  add added adds fix fixed fixes get gets got make made makes need needs new use used uses using want
  cjs js jsx lib md mjs py rb rs src ts tsx txt`.split(/\s+/),
);

/** What a text is found by: the stems of its words and of their camelCase parts, without stop words. */
export function termsOf(text: string): string[] {
  const words = text.normalize("NFKC").match(WORD) ?? [];
  return words.flatMap((word) =>
    word.split(UNSPACED).flatMap((part, index) => (index % 2 ? pairsOf(part) : stemsOf(part))),
  );
}

function stemsOf(word: string): string[] {
  if (word.length > MAX_WORD_CHARS) return [];
  const parts = word.split(HUMP);
  return (parts.length > 1 ? [word, ...parts] : parts)
    .map((part) => part.toLowerCase())
    .filter((part) => part.length > 1 && !STOP_WORDS.has(part))
    .map(stem);
}

/** Not always a word, but the same for "cache", "caches", "cached" and "caching". */
function stem(word: string): string {
  return word
    .normalize("NFD")
    .replace(/(?<=[a-z])\p{M}+/gu, "")
    .replace(/(?<=.[^su])s$/, "")
    .replace(/(?<=.{4})(?:ing|ed|e)$|(?<=x)e$/, "")
    .replace(/(?<=.[^aeiou])(?:y|ie)$/, "i");
}

/** Overlapping pairs of characters stand in for words. Hiragana beside other characters is mostly grammar. */
function pairsOf(run: string): string[] {
  const characters = [...run];
  if (characters.length === 1) return HIRAGANA.test(run) ? [] : characters;
  const pairs = characters.slice(1).map((character, index) => characters[index] + character);
  return HIRAGANA.test(run) ? pairs : pairs.filter((pair) => !HIRAGANA.test(pair));
}
