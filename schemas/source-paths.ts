/** "c" and "script" stand for the other languages that write comments with slashes and with a hash. */
export type Language = "js" | "python" | "go" | "rust" | "jvm" | "c" | "script";

const EXTENSIONS: [Language, RegExp][] = [
  ["js", /\.(?:[cm]?[jt]sx?|vue|svelte)$/],
  ["python", /\.py$/],
  ["go", /\.go$/],
  ["rust", /\.rs$/],
  ["jvm", /\.(?:java|kts?|groovy|scala)$/],
  ["c", /\.(?:c|cc|cpp|h|hpp|cs|swift|php|dart)$/],
  ["script", /\.(?:rb|sh|bash|bats|exs?)$/],
];
const NOT_OWN_CODE =
  /(?:^|\/)(?:(?:__)?fixtures?(?:__)?|testdata|__snapshots__|node_modules|vendor|third_party)\/|\.min\.js$/;
const TEST_FOLDER = /(?:^|\/)(?:tests?|specs?|__tests__|e2e|\w{1,30}Test)\//;
const TEST_NAME = /^tests?[._-]|[._-](?:tests?|spec|cy)\.\w+$|[a-z\d](?:Tests?|IT|Spec)\.\w+$|^Test[A-Z]|\.bats$/;

/** Null for documents, data, fixtures and other people's code. */
export function languageOf(path: string): Language | null {
  if (isFixture(path)) return null;
  return EXTENSIONS.find(([, extension]) => extension.test(path))?.[0] ?? null;
}

/** Data for tests, or other people's code. */
export function isFixture(path: string): boolean {
  return NOT_OWN_CODE.test(path);
}

export function isNamedAsTest(path: string): boolean {
  const language = languageOf(path);
  const name = nameOf(path);
  if (language === "go") return /^[^_.].*_test\.go$/.test(name);
  if (language === "python") return /^test|_test\.py$/.test(name);
  // TestBanner.tsx is a component, where TestBanner.java is a test.
  return language !== null && TEST_NAME.test(name) && !(language === "js" && /^Test[A-Z]\w*\.\w+$/.test(name));
}

/** A test, or a helper among tests. */
export function isTestCode(path: string): boolean {
  const language = languageOf(path);
  if (language === null || language === "go") return isNamedAsTest(path);
  return isNamedAsTest(path) || TEST_FOLDER.test(path) || nameOf(path) === "conftest.py";
}

function nameOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}
