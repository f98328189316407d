import type { FileChange } from "../../../schemas/change.ts";
import { isTestCode } from "../../../schemas/source-paths.ts";
import { type Problem, quote } from "./problem.ts";
import { bodyOf, headerOf } from "./source/blocks.ts";
import { type NewLine, newLines } from "./source/new-lines.ts";

/** Placeholders and comments that stand in for the work. */
export function stubs(changes: FileChange[]): Problem[] {
  const parents = extendedClasses(changes);
  return newLines(changes)
    .filter(({ change }) => !/^docs?\//.test(change.path))
    .flatMap((line) => {
      const found = placeholder(line, parents) ?? elision(line) ?? todo(line);
      return found ? [{ path: line.change.path, line: line.index + 1, ...found }] : [];
    });
}

type Verdict = Pick<Problem, "message" | "blocking"> | null;

const RAISES = /\b(?:throw|raise)\b|\bpanic!?\(|\b(?:todo|unimplemented)!|(?<![.\w])TODO\(/;
const UNFINISHED = /^(?:todo!|TODO\()|^[^"'`]*["'`](?:TODO|FIXME|implement me)\b(?! (?:not found|item|list))/;
const UNIMPLEMENTED =
  /^unimplemented!|^[^"'`]*(?:NotImplemented|["'`].*\b(?:not (?:yet )?|un)implemented\b|["'`]todo["'`])/i;
const CONDITION = /\b(?:if|elif|else|unless|switch|match|when|case|catch|except)\b|\bdefault ?(?::|->)/;
const DELIBERATE =
  /abstract|subclass|overrid|overload|derived class|(?:be|is) implemented (?:by|in)|(?:not |un)support(?!.*\byet)|cannot/i;
const BASE_CLASS =
  /\b(?:ABC|ABCMeta|Protocol|abstract|trait|interface)\b|class \w{0,40}(?:Base|Abstract|Interface|Mixin)/;
const TEST_HEADER = /^\s*(?:(?:it|test)\(|(?:async )?def test|func Test)/;

function placeholder(line: NewLine, parents: Set<string>): Verdict {
  const { change, lines, index } = line;
  const { code = "", text = "" } = lines[index] ?? {};
  const start = code.search(RAISES);
  if (start === -1) return null;
  const statement = text.slice(start) + (code.endsWith("(") ? (lines[index + 1]?.text ?? "") : "");
  if (!UNFINISHED.test(statement)) {
    if (!UNIMPLEMENTED.test(statement)) return null;
    if (DELIBERATE.test(statement) || isGuarded(line, start) || isAbstract(line, parents)) return null;
  }
  // A test's stand-in for an interface need not implement what the test never calls.
  const inDouble = isTestCode(change.path) && !TEST_HEADER.test(lines[headerOf(lines, index)]?.code ?? "");
  const message = `${quote(statement)} is a placeholder. Write the real implementation. If subclasses must supply it, mark it abstract or say so in the error.`;
  return { message, blocking: !inDouble };
}

/** It is one case among others, or what is left when the others have returned. */
function isGuarded({ lines, index }: NewLine, column: number): boolean {
  const header = headerOf(lines, index);
  const lead = lines[index]?.code.slice(0, column) ?? "";
  const earlier = header === -1 || /\)\s?\{|\) ?=>/.test(lead) ? [] : lines.slice(header, index);
  return CONDITION.test(lead) || earlier.some(({ code }) => CONDITION.test(code) || /^\s*_ =>/.test(code));
}

function isAbstract({ lines, index }: NewLine, parents: Set<string>): boolean {
  const header = headerOf(lines, index);
  const method = /\b(?:class|trait)\b/.test(lines[header]?.code ?? "") ? index : header;
  const ownerAt = headerOf(lines, method);
  const owner = lines[ownerAt]?.code ?? "";
  if (owner.includes("TYPE_CHECKING")) return true;
  const described = lines.slice(Math.max(0, method - 2), index + 1).map(({ text, comment }) => text + comment);
  const name = /\b(?:class|trait) (\w+)/.exec(owner)?.[1];
  if (name === undefined) return described.some((line) => /@(?:\w+\.)?(?:abstract|overload|singledispatch)/.test(line));
  // What a class extends says nothing about whether it is itself a base.
  const declared = owner.replace(/\bextends .*/, "");
  const documented = [...described, lines[ownerAt + 1]?.text ?? ""].some((line) =>
    /abstract|subclass|overload|base class|interface for/i.test(line),
  );
  return parents.has(name) || BASE_CLASS.test(declared) || documented;
}

function extendedClasses(changes: FileChange[]): Set<string> {
  const extension = /\bclass \w{1,100}(?:\(| extends )(?:\w+\.)?(\w+)/g;
  return new Set(
    changes.flatMap(({ after }) => Array.from(after?.matchAll(extension) ?? [], (match) => match[1] ?? "")),
  );
}

const ELISIONS = [
  /^(?:\.\.\.|…) ?\(?(?:the )?(?:rest of|remaining|existing|previous|other|unchanged|same as)\b(?: \w+){0,3} ?\b(?:code|file|implementation|function|method|class|logic|before|import|test)/i,
  /^\(?(?:the )?(?:rest of|existing|remaining) (?:the )?(?:code|file|implementation|functions?|methods?|class|logic) ?(?:\.\.\.|…|(?:goes |remains |stays |is )?(?:here|unchanged|the same|omitted)\W*$)/i,
  /^(?:(?:add )?your (?:code|implementation|logic) (?:goes )?here|(?:code|implementation|logic) goes here)\W*$/i,
];

function elision(line: NewLine): Verdict {
  const comment = commentOn(line);
  if (!ELISIONS.some((pattern) => pattern.test(comment))) return null;
  return {
    message: `${quote(comment)} stands for code that is not there. Write that code out in full.`,
    blocking: true,
  };
}

const TODO = /\b(?:TODO|FIXME)\b(?:\([^)]{0,40}\))?|^@?(?:[Tt]odo|[Ff]ixme)(?=:|$| implement)/;
const ASKS_FOR_THE_WORK =
  /^\W*(?:(?:actually|still|needs? to|please) )?(?:implement|finish|fill (?:\w+ )?(?:in|out)|complete (?:this|the|me)|write (?:this|me)|not (?:yet )?implemented|stub|placeholder)\b|\b(?:real|actual|add|add the|write the) (?:implementation|logic)\b/i;
const TRIVIAL =
  /^(?:pass|\.\.\.|"\s*"?|(?:return ?)?(?:null|undefined|None|nil|true|false|0|-1|"\s*"|\[\]|\{\}|Ok\(\(\)\))?(?:, nil)?;?|export \{\};?|package [\w.]+;?)$/i;
const FUNCTION = /\b(?:def|function|func|fn|fun)\b|=> ?\{$|\)(?:: [^()]{1,80}| throws [\w, ]{1,80})? ?\{$/;

function todo(line: NewLine): Verdict {
  const comment = commentOn(line);
  const marker = TODO.exec(comment);
  if (!marker) return null;
  const request = comment.slice(marker.index + marker[0].length);
  if (ASKS_FOR_THE_WORK.test(request) || (marker.index === 0 && standsAlone(line))) {
    return { message: `${quote(comment)} stands in for the work. Do it, and remove the comment.`, blocking: true };
  }
  return { message: `New ${quote(comment)}. Resolve it if it is part of the task.`, blocking: false };
}

/** Nothing but a trivial statement is beside it in its function, or in its new file. */
function standsAlone({ change, lines, index }: NewLine): boolean {
  if (change.status === "added" && lines.length < 50 && lines.every(({ code }) => TRIVIAL.test(code.trim())))
    return true;
  const code = lines[index]?.code.replace(/\s+/g, " ") ?? "";
  const inline = /(?:\)|=>|\): \w+) ?\{([^{}]*)\};?$/.exec(code)?.[1];
  if (inline !== undefined) return !CONDITION.test(code) && TRIVIAL.test(inline.trim());
  const header = FUNCTION.test(code) ? index : headerOf(lines, index);
  const opening = lines[header]?.code ?? "";
  const body = bodyOf(lines, header);
  const isFunction = FUNCTION.test(opening) && !CONDITION.test(opening) && !/\b(?:for|while)\b/.test(opening);
  return isFunction && (header !== index || /[{:]$/.test(code)) && body.every((statement) => TRIVIAL.test(statement));
}

function commentOn({ lines, index }: NewLine): string {
  return (lines[index]?.comment ?? "").replace(/^[\s/*#!]+|\*\/$/g, "").trim();
}
