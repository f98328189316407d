import type { FileChange } from "../../../schemas/change.ts";
import type { Observation } from "../../../schemas/guard.ts";
import { isFixture, isTestCode } from "../../../schemas/source-paths.ts";
import { listSome } from "../../../schemas/text.ts";
import type { Traits } from "./traits.ts";

const MIGRATION = /(^|\/)(migrations?|migrate|alembic\/versions)\/.*\d.*\.(sql|py|rb|[cm]?[jt]s|go|php)$/i;
const WAY_BACK = /\b(?:def +down(?:grade)?|function +down|exports\.down|(?:async|const) +down)\b|--.{0,20}\bdown\b/i;
const DESTROYS =
  /\b(?:drop\s{1,200}(?:table|column|schema|database)|truncate\s{1,200}\w|rename\s{1,200}(?:to|column)|(?:drop|remove|rename)_?(?:table|column)|RemoveField|DeleteModel)/i;

/** What could go wrong when the change is deployed, as far as its migrations show it. */
export function migrations(traits: Traits[]): Observation[] {
  const hazards = traits.flatMap(({ path, hazard }) => (hazard ? `${path} ${hazard}` : []));
  if (hazards.length) return [{ name: "operations", status: "conditional", detail: listSome(hazards, 10) }];
  const isAny = traits.some(({ path }) => isMigration(path));
  return isAny ? [{ name: "operations", status: "go", detail: "no new migration drops or renames anything" }] : [];
}

export function migrationHazard({ status, path, oldPath, after }: FileChange): string | undefined {
  if (status !== "added") return isMigration(oldPath) ? "changes a migration that may have run already" : undefined;
  const [forwards = ""] = isMigration(path) && !/[._]down\.sql$/i.test(path) ? (after ?? "").split(WAY_BACK) : [];
  return DESTROYS.test(forwards) ? "drops or renames what running code may still use" : undefined;
}

function isMigration(path: string): boolean {
  return MIGRATION.test(path) && !isTestCode(path) && !isFixture(path);
}
