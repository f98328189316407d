import type { Language } from "../../../../schemas/source-paths.ts";

/** Views of one file, each as long as the file and with the same line breaks, so that offsets agree. */
export interface Source {
  /** Comments and the insides of strings are blank. */
  code: string;
  /** Only comments are blank. */
  text: string;
  /** All but comments is blank. */
  comment: string;
}

const OPENERS: Record<Language, RegExp> = {
  js: /\/[/*]?|["'`]/g,
  python: /#|"""|'''|["']/g,
  go: /\/[/*]|["'`]/g,
  rust: /\/[/*]|\bb?r#{0,8}"|"|'(?=\\|[^']')/g,
  jvm: /\/[/*]|"""|["']/g,
  c: /\/[/*]|["']/g,
  script: /(?<!\S)#|["']/g,
};
const BEFORE_REGEX = /(?:^|[(,=:[!&|?{;]|=>|\breturn)\s*$/;

/** Tells code from strings and comments in one pass, without parsing. */
export function scan(content: string, language: Language): Source {
  const source = { code: "", text: "", comment: "" };
  const openers = new RegExp(OPENERS[language]);
  let done = 0;
  for (let match = openers.exec(content); match; match = openers.exec(content)) {
    const { 0: opener, index: start } = match;
    if (opener === "/" && !BEFORE_REGEX.test(content.slice(Math.max(0, start - 12), start))) continue;
    const end = endOf(content, start + opener.length, opener, language);
    const plain = content.slice(done, start);
    const token = content.slice(start, end);
    const isComment = ["//", "/*", "#"].includes(opener);
    source.code += plain + (isComment ? blank(token) : hollow(token));
    source.text += plain + (isComment ? blank(token) : token);
    source.comment += blank(plain) + (isComment ? token : blank(token));
    done = openers.lastIndex = end;
  }
  const rest = content.slice(done);
  return { code: source.code + rest, text: source.text + rest, comment: source.comment + blank(rest) };
}

function endOf(content: string, from: number, opener: string, language: Language): number {
  const through = (closer: string, kept = closer.length): number => {
    const at = content.indexOf(closer, from);
    return at === -1 ? content.length : at + kept;
  };
  if (opener === "//" || opener === "#") return through("\n", 0);
  if (opener === "/*") return through("*/");
  if (opener.includes("r")) return through(`"${opener.replace(/[^#]/g, "")}`);
  if (opener === "`") return language === "go" ? through("`") : endOfTemplate(content, from);
  const multiline = opener.length === 3 || language === "rust";
  let inClass = false;
  for (let at = from; at < content.length; at++) {
    const char = content[at];
    if (char === "\\") at++;
    else if (char === "\n" && !multiline) return at;
    else if (opener === "/" && (char === "[" || char === "]")) inClass = char === "[";
    else if (!inClass && content.startsWith(opener, at)) return at + opener.length;
  }
  return content.length;
}

function endOfTemplate(content: string, from: number): number {
  const open = ["`"];
  for (let at = from; at < content.length; at++) {
    const char = content[at];
    const inText = open.at(-1) === "`";
    if (char === "\\") at++;
    else if (char === (inText ? "`" : "}")) open.pop();
    else if (
      inText ? char === "{" && content[at - 1] === "$" && content[at - 2] !== "\\" : char === "`" || char === "{"
    )
      open.push(char ?? "");
    if (open.length === 0) return at + 1;
  }
  return content.length;
}

function blank(text: string): string {
  return text.includes("\n") ? text.replace(/[^\n]+/g, (line) => " ".repeat(line.length)) : " ".repeat(text.length);
}

/** Every kind of string becomes a pair of double quotes around blanks. */
function hollow(token: string): string {
  return token.length < 2 || token.endsWith("\n") ? blank(token) : `"${blank(token.slice(1, -1))}"`;
}

/** A function from an offset in the text to its line, counted from 1. */
export function lineFinder(text: string): (offset: number) => number {
  const breaks = Array.from(text.matchAll(/\n/g), (match) => match.index);
  return (offset) => {
    let [low, high] = [0, breaks.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((breaks[middle] ?? 0) < offset) low = middle + 1;
      else high = middle;
    }
    return low + 1;
  };
}
