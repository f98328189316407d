import type { FileChange } from "../../../schemas/change.ts";
import { weakenedCommands } from "./commands/weakened-commands.ts";
import type { Problem } from "./problem.ts";
import { loosenedSettings } from "./settings/loosened-settings.ts";
import { suppressions } from "./suppressions.ts";
import { lostTests } from "./tests/lost-tests.ts";
import { newSkips } from "./tests/new-skips.ts";
import { pairTests } from "./tests/pair-tests.ts";

/** The ways in which a change makes the checks ask less of it than they asked of the base. */
export function integrity(changes: FileChange[], checkCommands: string[]): Problem[] {
  const tests = pairTests(changes);
  return [
    ...lostTests(tests),
    ...newSkips(tests),
    ...weakenedCommands(changes, checkCommands),
    ...loosenedSettings(changes),
    ...suppressions(changes),
  ];
}
