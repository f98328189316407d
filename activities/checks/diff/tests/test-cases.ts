import { isNamedAsTest, type Language, languageOf } from "../../../../schemas/source-paths.ts";
import { type Source, scan } from "../source/scan.ts";
import { asserts } from "./assertions.ts";

export interface TestCase {
  /** Empty for a script that is one test as a whole. */
  name: string;
  /** From its first decorator or attribute to its end. */
  start: number;
  end: number;
  /** What follows the name, up to the end or to the first test nested in it. */
  body: Source;
  hasSubtests: boolean;
}

export interface TestFile {
  language: Language;
  source: Source;
  tests: TestCase[];
}

interface Span {
  name: string;
  start: number;
  bodyStart: number;
  end: number;
}

export function readTests(path: string, content: string): TestFile {
  const language = languageOf(path) ?? "c";
  const source = scan(content, language);
  const found = FINDERS[language]?.(source) ?? [];
  const whole = { name: "", start: 0, bodyStart: 0, end: content.length };
  const spans = found.length === 0 && isScript(path, language, source) ? [whole] : found;
  const tests = spans.map(({ bodyStart, ...span }, index) => {
    const next = spans[index + 1]?.start ?? Number.POSITIVE_INFINITY;
    const part = (view: string): string => view.slice(bodyStart, Math.min(span.end, next));
    const body = { code: part(source.code), text: part(source.text), comment: part(source.comment) };
    return { ...span, body, hasSubtests: next < span.end };
  });
  return { language, source, tests };
}

const HELPER_PATH = /helper|util|support|setup|common|mock|conftest/i;

function isScript(path: string, language: Language, { code }: Source): boolean {
  if (HELPER_PATH.test(path) && !/[._-](?:test|spec)\.\w+$/.test(path)) return false;
  if (language === "c" || language === "script") return isNamedAsTest(path);
  if (language === "js") return asserts(code) && !/\bexports?\b/.test(code);
  return language === "python" && isNamedAsTest(path) && /^assert\b|__main__|__name__/m.test(code);
}

const FINDERS: Partial<Record<Language, (source: Source) => Span[]>> = {
  js: calls,
  python: definitions,
  go: (source) => functions(source, /^func (?:\([^()\n]{1,100}\) )?((?:Test(?!Main\b)|Fuzz|Example)\w*)\(/gm),
  rust: (source) => functions(source, /#\[(?:\w{1,30}::)?(?:test|rstest)\b[^{};]{0,600}?\bfn (\w+)/g),
  jvm: (source) =>
    functions(
      source,
      /@(?:[\w.]{1,40}\.)?(?:Test|ParameterizedTest|RepeatedTest|TestFactory)\b[^;]{0,600}?\b(?:void|fun|Stream<\w{1,30}>) (`[^`\n]{1,200}`|\w+)|\bpublic void (test\w*)\(/g,
    ),
};

const CALL =
  /(?<![\w$.]|function )(?:[xf]?it|x?test|specify|t\.test|Deno\.test)(?:\.(?:skip|only|todo|concurrent|sequential|serial|fails|failing|fixme|each|for|skipIf|runIf)){0,4} ?[(]|(?<![\w$.])(?:it|test)\.each"\s{0,100000}"\(|\brequire\("\s{3,9}"\)(?:\.(?:it|test))?\(/g;
const RUNNER_REQUIRED = /^require\(.(?:node:test|ava|tape).\)/;

function calls({ code, text }: Source): Span[] {
  const closers = bracketPairs(code);
  return [...code.matchAll(CALL)].flatMap(({ 0: callee, index: start }) => {
    let open = start + callee.length - 1;
    if (callee.startsWith("require") && !RUNNER_REQUIRED.test(text.slice(start, open))) return [];
    const first = closers.get(open) ?? open;
    if (code[first + 1] === "(") open = first + 1;
    const end = (closers.get(open) ?? open) + 1;
    const head = code.slice(open + 1, Math.min(end, open + 500));
    const title = /^\s*(?:"\s*"|[\w.]+(?=,))[^,)]*/.exec(head)?.[0];
    if (title === undefined || (callee.startsWith("fit") && !title.includes('"'))) return [];
    const bodyStart = open + 1 + title.length;
    if (code[bodyStart] !== "," && !callee.includes(".todo")) return [];
    const name = text.slice(open + 1, bodyStart).trim();
    return [{ name: name.replace(/^["'`]|["'`]$|\\/g, "") || name, start, bodyStart, end }];
  });
}

function functions({ code }: Source, declaration: RegExp): Span[] {
  const closers = bracketPairs(code);
  return [...code.matchAll(declaration)].map((match) => {
    const bodyStart = match.index + match[0].length;
    const open = bodyStart + code.slice(bodyStart, bodyStart + 1000).indexOf("{");
    const lead = code.slice(Math.max(0, match.index - 300), match.index);
    const attributes = lead.slice(Math.max(lead.lastIndexOf("}"), lead.lastIndexOf("{"), lead.lastIndexOf(";")) + 1);
    const start = match.index - (attributes.length - attributes.search(/[@#]|$/));
    return { name: match[1] ?? match[2] ?? "", start, bodyStart, end: (closers.get(open) ?? bodyStart) + 1 };
  });
}

function definitions({ code }: Source): Span[] {
  const spans: Span[] = [];
  let open: { span: Span; indent: number } | undefined;
  let decorated: number | undefined;
  let fixture = false;
  // Lines that begin a statement: not the end of a string or of a bracket.
  for (const { 0: line, 1: margin = "", index } of code.matchAll(/^([ \t]*)[^\s")\]}].*/gm)) {
    if (open && margin.length > open.indent) continue;
    if (open) open.span.end = index;
    open = undefined;
    const statement = line.slice(margin.length);
    const [declaration, name] = /^(?:async )?(?:def|class) (\w+)/.exec(statement) ?? [];
    if (statement.startsWith("@")) decorated ??= index;
    fixture ||= /^@(?:\w+\.)?fixture\b/.test(statement);
    if (!declaration) continue;
    if (name?.startsWith("test") && !fixture) {
      const span = {
        name,
        start: decorated ?? index,
        bodyStart: index + margin.length + declaration.length,
        end: code.length,
      };
      spans.push(span);
      open = { span, indent: margin.length };
    }
    decorated = undefined;
    fixture = false;
  }
  return spans;
}

function bracketPairs(code: string): Map<number, number> {
  const pairs = new Map<number, number>();
  const open: number[] = [];
  for (const { 0: bracket, index } of code.matchAll(/[(){}]/g)) {
    if (bracket === "(" || bracket === "{") open.push(index);
    else pairs.set(open.pop() ?? -1, index);
  }
  return pairs;
}
