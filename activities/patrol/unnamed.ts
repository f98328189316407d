import { posix } from "node:path";
import { isTestCode, type Language, languageOf } from "../../schemas/source-paths.ts";
import type { Suspicion } from "../../schemas/suspicion.ts";
import { isInside, nameOf, type TextFile, wordsOf } from "./texts.ts";

/** Where a file is used by its name, or by that of the class in it. */
const USED_BY_NAME: (Language | null)[] = ["js", "python", "rust", "jvm"];
const ENTRY_POINT = /^(?:index|main|lib|build|manage|__\w+__)\.\w+$|^Main\./;
const NOT_PRODUCT =
  /(?:^|\/)(?:\.|(?:docs?|examples?|bench(?:es|marks?)?|scripts|migrations|dist)\/|setup\.py$)|\.(?:conf(?:ig)?|d)\.\w+$|\.h(?:pp)?$/;

/**
 * Suspects the source files that no other file names of being dead, and those that no test names of being untested,
 * the longest first. In the `searched` languages a tool has looked for dead code.
 */
export function unnamedFiles(files: TextFile[], searched: Language[]): Suspicion[] {
  const [mentions, inTests] = [new Map<string, number>(), new Set<string>()];
  const namesItself = new Set<string>();
  for (const { path, text } of files) {
    const words = wordsOf(text);
    for (const word of words) mentions.set(word, (mentions.get(word) ?? 0) + 1);
    if (words.has(nameOf(path))) namesItself.add(path);
    if (isTestCode(path)) for (const word of [...words, ...testedBy(path)]) inTests.add(word);
  }
  const isDead = ({ path }: TextFile): boolean =>
    USED_BY_NAME.includes(languageOf(path)) &&
    !searched.some((language) => language === languageOf(path)) &&
    !ENTRY_POINT.test(posix.basename(path)) &&
    (mentions.get(nameOf(path)) ?? 0) === Number(namesItself.has(path));
  const isTested = ({ path, text }: TextFile): boolean =>
    inTests.has(languageOf(path) === "go" ? packageOf(path) : nameOf(path)) ||
    (languageOf(path) === "rust" && /#\[(?:cfg\(test\)|test)\]/.test(text));
  return files
    .filter(isSource)
    .sort((a, b) => b.text.length - a.text.length)
    .flatMap((file) => (isTested(file) ? [] : isDead(file) ? dead(file) : untested(file)));
}

export function isSource(file: TextFile): boolean {
  return isInside(file) && languageOf(file.path) !== null && !isTestCode(file.path) && !NOT_PRODUCT.test(file.path);
}

/** What a test's own path says that it is about. */
function testedBy(path: string): string[] {
  return languageOf(path) === "go" ? [packageOf(path)] : [nameOf(path).replace(/^test_|[_-](test|spec)$|Tests?$/, "")];
}

function packageOf(path: string): string {
  return `${posix.dirname(path)}/`;
}

function dead({ path, id }: TextFile): Suspicion {
  const evidence = `No other file has the word "${nameOf(path)}". That is a search of the text, and no analysis.`;
  return {
    kind: "dead-code",
    subject: path,
    state: id,
    title: `Dead code in ${path}`,
    evidence,
    severity: "low",
    file: path,
  };
}

function untested({ path, id }: TextFile): Suspicion {
  const lack = languageOf(path) === "go" ? "Its package has no test file" : `No test has the word "${nameOf(path)}"`;
  const evidence = `${lack}. That is a search of the text: coverage was not measured.`;
  return {
    kind: "untested",
    subject: path,
    state: id,
    title: `No test for ${path}`,
    evidence,
    severity: "low",
    file: path,
  };
}
