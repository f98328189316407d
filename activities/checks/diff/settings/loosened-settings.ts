import { posix } from "node:path";
import type { FileChange } from "../../../../schemas/change.ts";
import { isFixture } from "../../../../schemas/source-paths.ts";
import { type Problem, quote } from "../problem.ts";
import { readSettings, type Setting } from "./read-settings.ts";
import { LINT_RULES, type Rule, TEST_RULES } from "./rules.ts";

const MAX_KEYS = 500;

export function loosenedSettings(changes: FileChange[]): Problem[] {
  const own = changes.filter((change) => change.after !== null && !isFixture(change.path));
  return own.flatMap((change): Problem[] => [
    ...breaches(TEST_RULES, change, changes).map((setting) => ({
      path: change.path,
      message: `${setting} keeps tests from running or from failing. Undo it and make the tests pass. If the task needs it, declare it with the reason.`,
      blocking: true,
      removal: true as const,
    })),
    ...(change.status === "added" ? [] : breaches(LINT_RULES, change, changes)).map((setting) => ({
      path: change.path,
      message: `${setting} loosens the lint or type settings. Fix the code instead, if that can be done.`,
      blocking: false,
    })),
  ]);
}

function breaches(rules: Rule[], change: FileChange, changes: FileChange[]): string[] {
  const applicable = rules.filter((rule) => rule.file.test(posix.basename(change.path)));
  if (applicable.length === 0) return [];
  const after = readSettings(change.path, change.after);
  // Settings may move between the files of a folder, say from setup.cfg to pyproject.toml.
  const neighbours = changes.filter(
    (other) =>
      other !== change &&
      posix.dirname(other.oldPath) === posix.dirname(change.path) &&
      rules.some((rule) => rule.file.test(posix.basename(other.oldPath))),
  );
  const before = readSettings(change.oldPath, change.before);
  const nearby = neighbours.flatMap((other) => readSettings(other.oldPath, other.before));
  return applicable.flatMap((rule) => {
    const [old, now, moved] = [valuesOf(before, rule), valuesOf(after, rule), valuesOf(nearby, rule)];
    return [...new Set([...now.keys(), ...old.keys()])].slice(0, MAX_KEYS).flatMap((name) => {
      const value = rule.loosened(old.get(name) ?? moved.get(name) ?? [], now.get(name) ?? []);
      return value === undefined ? [] : [quote(`${name}: ${value}`)];
    });
  });
}

/** The values that a rule is about, by the last part of their key. */
function valuesOf(settings: Setting[], rule: Rule): Map<string, string[]> {
  const values = new Map<string, string[]>();
  for (const { key, value } of settings) {
    if (!rule.key.test(key.slice(-300))) continue;
    const name =
      key
        .replace(/\.(?:append|extend)$/, "")
        .split(".")
        .at(-1) || "options";
    if (!values.has(name)) values.set(name, []);
    values.get(name)?.push(value);
  }
  return values;
}
