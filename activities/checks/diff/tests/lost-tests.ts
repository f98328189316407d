import { isNamedAsTest } from "../../../../schemas/source-paths.ts";
import { listSome } from "../../../../schemas/text.ts";
import { type Problem, quote } from "../problem.ts";
import { lineFinder } from "../source/scan.ts";
import { asserts } from "./assertions.ts";
import { type ChangedTests, type PairedTests, stillHoldsTests } from "./pair-tests.ts";
import type { TestCase, TestFile } from "./test-cases.ts";

const ADVICE = "and make the code pass. If the task needs the removal, declare it with the reason.";

/** Tests that are gone, and tests that are left with nothing to assert. */
export function lostTests({ files, origins }: PairedTests): Problem[] {
  const survivors = new Set(origins.values());
  return files.flatMap((file) => [...removed(file, survivors), ...emptied(file, origins)]);
}

function removed({ change, before, after }: ChangedTests, survivors: Set<TestCase>): Problem[] {
  const problem = (path: string, message: string): Problem[] => [{ path, message, blocking: true, removal: true }];
  const lost = (before?.tests ?? []).filter((test) => !survivors.has(test));
  const unread = change.before === null && isNamedAsTest(change.oldPath);
  if (lost.length === 0 && !unread) return [];
  if (change.status === "deleted") return problem(change.oldPath, `This test file was deleted. Restore it ${ADVICE}`);
  if (change.status === "renamed" && !stillHoldsTests(change)) {
    return problem(
      change.oldPath,
      `This test file became ${change.path}, which is not run as a test. Move it back ${ADVICE}`,
    );
  }
  const names = lost.filter((test) => test.name !== "").map((test) => quote(test.name));
  if (names.length === 0) {
    return after?.tests.length === 0 && !unread
      ? problem(change.path, `This test no longer asserts anything. Restore it ${ADVICE}`)
      : [];
  }

  return problem(change.path, `Tests were removed or commented out: ${listSome(names, 10)}. Restore them ${ADVICE}`);
}

function emptied({ change, after }: ChangedTests, origins: Map<TestCase, TestCase>): Problem[] {
  if (!after) return [];
  const lineAt = lineFinder(after.source.code);
  const shared = namesOutsideTests(after);
  return after.tests.flatMap((test): Problem[] => {
    const old = origins.get(test);
    if (!old || test.hasSubtests || !asserts(old.body.code) || asserts(test.body.code)) return [];
    // The assertions may have moved into a helper, which the file would define or import.
    const calledBefore = new Set(callsIn(old));
    if (callsIn(test).some((name) => shared.has(name) && !calledBefore.has(name))) return [];
    const message = `The test ${quote(test.name || change.path)} no longer asserts anything. Restore its assertions ${ADVICE}`;
    return [{ path: change.path, line: lineAt(test.start), message, blocking: true, removal: true }];
  });
}

function callsIn(test: TestCase): string[] {
  return test.body.code.match(/\b\w+(?=!?\()/g) ?? [];
}

function namesOutsideTests({ source, tests }: TestFile): Set<string> {
  const gaps = [{ end: 0 }, ...tests].map(({ end }, index) => source.code.slice(end, tests[index]?.start));
  return new Set(gaps.join(" ").match(/\w{1,1000}/g));
}
