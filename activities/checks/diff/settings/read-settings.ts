import { posix } from "node:path";
import { XMLParser } from "fast-xml-parser";
import { parse as parseToml } from "smol-toml";
import { parse as parseYaml } from "yaml";
import { scan } from "../source/scan.ts";

/** One value in a configuration file. A list gives one for each item. */
export interface Setting {
  /** The keys that lead to it, joined by dots. */
  key: string;
  value: string;
}

const MAX_CHARS = 500_000;
const MAX_DEPTH = 8;

/** Reads any kind of configuration file. One that cannot be parsed has no settings: its own tool will reject it. */
export function readSettings(path: string, content: string | null): Setting[] {
  if (content === null || content.length > MAX_CHARS) return [];
  const name = posix.basename(path);
  try {
    if (name.endsWith(".toml")) return flatten(parseToml(content), "");
    if (/\.ya?ml$/.test(name)) return readYaml(content);
    if (name.endsWith(".xml")) return flatten(new XMLParser({ processEntities: false }).parse(content), "");
  } catch {
    return [];
  }
  if (/\.(?:ini|cfg|opts|config|properties)$|^\.(?:npmrc|yarnrc|flake8|pylintrc|\w+ignore)$/.test(name))
    return readIni(content);
  return readCode(content, name.endsWith(".py") ? "python" : "js");
}

function flatten(value: unknown, key: string): Setting[] {
  if (Array.isArray(value)) return value.flatMap((item) => flatten(item, key));
  if (typeof value !== "object" || value === null) return [{ key, value: String(value) }];
  // Maven's plugins differ only in their artifactId.
  const owner = "artifactId" in value ? `${key}.${value.artifactId}` : key;
  return Object.entries(value).flatMap(([name, item]) => flatten(item, owner ? `${owner}.${name}` : name));
}

/** The parser recurses, and a stack overflow inside it can abort the process instead of throwing. */
function readYaml(content: string): Setting[] {
  const nestings = content.match(/[[{]|[-?:][ \t](?=[ \t]{0,80}[-?])/g)?.length ?? 0;
  return nestings > 500 || content.length > MAX_CHARS / 10
    ? []
    : flatten(parseYaml(content, { logLevel: "error" }), "");
}

function readIni(content: string): Setting[] {
  let section = "";
  let name = "";
  return content.split("\n").flatMap((line) => {
    const text = line.trim();
    if (text === "" || /^[#;]/.test(text)) return [];
    if (/^\[.*\]$/.test(text)) {
      section = `${text.slice(1, -1)}.`;
      return [];
    }
    const assignment = /^([\w.-]+) *[=:](.*)/.exec(line);
    if (assignment || !/^\s/.test(line)) name = assignment?.[1] ?? "";
    const value = (assignment?.[2] ?? text).trim();
    return value === "" ? [] : [{ key: section + name, value }];
  });
}

/** Literals in JSON, JavaScript, Python or Gradle, each under the names of the blocks, calls and keys around it. */
function readCode(content: string, language: "js" | "python"): Setting[] {
  const { code, text } = scan(content, language);
  const tokens = Array.from(code.matchAll(/"\s*"|[\w$.]+|[{}[\](),;:=\n]/g), ({ 0: token, index }) => ({
    token,
    value: token.startsWith('"') ? text.slice(index + 1, index + token.length - 1) : token,
  }));
  const settings: Setting[] = [];
  const open: string[] = [];
  let key = "";
  let last = "";
  tokens.forEach(({ token, value }, index) => {
    const next = tokens[index + 1]?.token ?? "";
    const isAtom = /^["\w$.]/.test(token);
    if (isAtom && /^[:=({]$/.test(next)) key = key && /[({]/.test(next) ? `${key}.${value}`.slice(-200) : value;
    else if (isAtom && key === "" && token[0] !== '"' && next[0] === '"') key = value;
    else if (isAtom) settings.push({ key: [...open.slice(-MAX_DEPTH), key].filter(Boolean).join("."), value });
    // In `tasks.named("test") { … }` the argument names the block.
    else if (/^[{[(]$/.test(token)) open.push(key || (tokens[index - 1]?.token === ")" ? last : ""));
    else if (/^[}\])]$/.test(token)) open.pop();
    if (isAtom) last = value.slice(0, 100);
    else if (!/^[:=]$/.test(token) && !/^[:=]\n$/.test(`${tokens[index - 1]?.token}${token}`)) key = "";
  });
  return settings;
}
