import fc from "fast-check";
import { expect, test } from "vitest";
import { findSpans, splice } from "../../../agents/tools/splice.ts";

const replace = (text, old, next) => splice(text, findSpans(text, old), old, next);

test.each([
  ["a new line in a CRLF file", "a\r\nb\r\n", "a", "a\nx", "a\r\nx\r\nb\r\n"],
  ["a new line after the last, which has no ending", "a\r\nb", "b", "b\nc", "a\r\nb\r\nc"],
  ["a match that starts with a line break", "a\r\nb\r\n", "\nb", "\nx\nb", "a\r\nx\r\nb\r\n"],
  ["a deleted line", "a\r\nb\r\nc\r\n", "b\n", "", "a\r\nc\r\n"],
  ["each line's own ending", "a\nb\r\nc\nd\r\n", "a\nb\nc\nd", "a\nB\nc\nD", "a\nB\r\nc\nD\r\n"],
  ["trailing space on lines that stay", "a  \nb\t\nc \n", "a\nb\nc", "a\nB\nc", "a  \nB\nc \n"],
  ["trailing space that only the model has", "a\nb\n", "a \nb ", "a \nc", "a\nc\n"],
  ["an insertion between untidy lines", "a \r\nb \n", "a\nb\n", "a\nx\nb\n", "a \r\nx\r\nb \n"],
  ["CRLF from the model in an LF file", "a\nb\n", "a\r\nb", "a\r\nc", "a\nc\n"],
  ["a change that is about the endings", "a\r\nb\r\n", "\r\n", "\n", "a\nb\n"],
  ["trailing space that is meant to go", "a \nb\n", "a \nb", "a\nb", "a\nb\n"],
])("%s", (_, text, old, next, expected) => {
  expect(replace(text, old, next)).toBe(expected);
});

test.each([
  ["other indentation", "  a\n  b\n", "a\nb"],
  ["one other letter", "total = 1\n", "totel = 1"],
  ["space alone", "a\nb\n", "  "],
])("%s does not match", (_, text, old) => {
  expect(findSpans(text, old)).toEqual([]);
});

test("overlapping matches are ambiguous", () => {
  expect(findSpans("aaa", "aa")).toHaveLength(2);
});

test("changing one line of a quoted block changes no byte of any other", () => {
  const line = fc.tuple(fc.constantFrom("", " ", "\t "), fc.constantFrom("\n", "\r\n"));
  const property = fc.property(fc.array(line, { minLength: 2 }), fc.nat(), (forms, pick) => {
    const index = pick % forms.length;
    const lines = forms.map(([space, ending], number) => `line ${number};${space}${ending}`);
    const quoted = lines.map((each) => `${each.trimEnd()}\n`);
    const edited = replace(lines.join(""), quoted.join(""), quoted.with(index, "changed\n").join(""));
    expect(edited).toBe(lines.with(index, `changed${forms[index][1]}`).join(""));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
