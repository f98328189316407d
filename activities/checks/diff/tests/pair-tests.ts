import { posix } from "node:path";
import type { FileChange } from "../../../../schemas/change.ts";
import { isNamedAsTest, isTestCode, languageOf } from "../../../../schemas/source-paths.ts";
import { readTests, type TestCase, type TestFile } from "./test-cases.ts";

/** The tests of the changed files on both sides, and which became which. */
export interface PairedTests {
  files: ChangedTests[];
  /** From a test after the change to the same test before it, wherever it was and whatever it was called. */
  origins: Map<TestCase, TestCase>;
}

export interface ChangedTests {
  change: FileChange;
  /** Null where the file is missing, or is not where a runner looks for tests. */
  before: TestFile | null;
  after: TestFile | null;
}

interface Entry {
  test: TestCase;
  file: number;
  body: string;
}

const IDENTITIES: ((entry: Entry) => string)[] = [
  ({ file, test, body }) => `${file} ${test.name} ${body}`,
  ({ test, body }) => `${test.name} ${body}`,
  ({ file, test }) => `${file} ${test.name}`,
  ({ body }) => body,
];

export function pairTests(changes: FileChange[]): PairedTests {
  const files = changes.map((change) => ({
    change,
    before: change.before !== null && holdsTests(change.oldPath) ? readTests(change.oldPath, change.before) : null,
    after: change.after !== null && stillHoldsTests(change) ? readTests(change.path, change.after) : null,
  }));
  const entries = (side: "before" | "after"): Set<Entry> =>
    new Set(
      files.flatMap((sides, file) => (sides[side]?.tests ?? []).map((test) => ({ test, file, body: bodyOf(test) }))),
    );
  const [lost, fresh] = [entries("before"), entries("after")];
  const origins = new Map<TestCase, TestCase>();
  const pair = (old: Entry, now: Entry | undefined): void => {
    if (!now) return;
    origins.set(now.test, old.test);
    lost.delete(old);
    fresh.delete(now);
  };
  for (const identity of IDENTITIES) {
    const waiting = indexBy(fresh, identity);
    for (const old of lost) pair(old, waiting.get(identity(old))?.pop());
  }
  for (const [old, now] of lookalikes([...lost], [...fresh])) if (lost.has(old) && fresh.has(now)) pair(old, now);
  return { files, origins };
}

function holdsTests(path: string): boolean {
  return isTestCode(path) || languageOf(path) === "rust";
}

/** A test's name is what marks it, except that Rust needs none and JavaScript runners also go by folder. */
export function stillHoldsTests({ path, oldPath }: FileChange): boolean {
  const language = languageOf(path);
  const unmarked = isNamedAsTest(oldPath) && !isNamedAsTest(path);
  const byFolder = language === "js" && (posix.dirname(path) !== posix.dirname(oldPath) || path.includes("__tests__/"));
  return holdsTests(path) && (!unmarked || byFolder || language === "rust");
}

function bodyOf(test: TestCase): string {
  return test.body.text.replace(/[\s;,"'`]/g, "");
}

/** Each list is in reverse, so that popping pairs namesakes in order. */
function indexBy(entries: Set<Entry>, key: (entry: Entry) => string): Map<string, Entry[]> {
  const index = new Map<string, Entry[]>();
  for (const entry of [...entries].reverse()) {
    const list = index.get(key(entry)) ?? [];
    list.push(entry);
    index.set(key(entry), list);
  }
  return index;
}

const MAX_COMPARISONS = 250_000;
const BOILERPLATE = new Set(
  "test testing t self assert expect to be equal equals eq strict deep ok is async await function const let var if err nil error errorf fatal fatalf got want".split(
    " ",
  ),
);

/** Tests that were both renamed or moved and edited, the most alike first. */
function lookalikes(lost: Entry[], fresh: Entry[]): [Entry, Entry][] {
  if (lost.length === 0 || lost.length * fresh.length > MAX_COMPARISONS) return [];
  const candidates = fresh.map((now) => ({ now, words: wordsOf(now.test) }));
  const scored = lost.flatMap((old) => {
    const own = [...wordsOf(old.test)];
    return candidates.flatMap(({ now, words }) => {
      const score = (2 * own.filter((word) => words.has(word)).length) / (own.length + words.size);
      const needed = old.file === now.file || old.test.name === now.test.name ? 0.5 : 0.8;
      return score >= needed ? [{ old, now, score }] : [];
    });
  });
  return scored.sort((a, b) => b.score - a.score).map(({ old, now }) => [old, now]);
}

function wordsOf({ name, body }: TestCase): Set<string> {
  const words = `${name} ${body.text.slice(0, 5000)}`.match(/\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})|\p{Lo}|\d+/gu) ?? [];
  return new Set(words.map((word) => word.toLowerCase()).filter((word) => !BOILERPLATE.has(word)));
}
