import { posix } from "node:path";
import { isLockfile, isManifest, manifestState } from "../../../infra/project/manifests.ts";
import { digest } from "../../../infra/system/files.ts";
import type { FileChange } from "../../../schemas/change.ts";
import { Observation } from "../../../schemas/guard.ts";
import { gravestFirst, type Suspicion } from "../../../schemas/suspicion.ts";
import { listSome } from "../../../schemas/text.ts";
import { ecosystemsAt, runAll } from "../../patrol/run-tools.ts";
import type { Tool } from "../../patrol/tools.ts";
import type { Examiner } from "../examiner.ts";
import type { Traits } from "./traits.ts";

const AUDIT_MS = 60_000;
const name = "security";

/** Whether changed dependencies bring advisories that the base did not have. One that could not be made is no pass. */
export async function audit(examiner: Examiner, traits: Traits[], isBlocked: boolean): Promise<Observation> {
  const { run, bus } = examiner;
  const notRun = (why: string): Observation => ({ name, status: "not-run", detail: `no audit: ${why}` });
  if (run.settings.policy?.audit === false) return notRun("it is turned off");
  if (!traits.some((each) => each.changesDependencies)) return notRun("no dependency has changed");
  if (isBlocked) return notRun("a check failed first");
  const state = manifestState(await (await examiner.repository()).tree(run.head), null);
  const key = `audit.${digest(run.id, run.attempt, run.base, state)}`;
  const found = Observation.safeParse(await bus.memos.get(key)).data ?? (await auditAfresh(examiner));
  await bus.memos.put(key, found);
  return found;
}

export function changesDependencies({ path, before, after }: FileChange): boolean {
  if (posix.basename(path) !== "package.json") return isLockfile(path) || isManifest(path, null);
  return dependenciesIn(before) !== dependenciesIn(after);
}

async function auditAfresh(examiner: Examiner): Promise<Observation> {
  const { base, head } = examiner.run;
  const tools = (await ecosystemsAt(examiner, head))
    .flatMap((each) => each.tools)
    .filter(({ kind }) => kind === "vulnerability");
  const onHead = await advisoriesOf(examiner, head, tools);
  const onBase = onHead.found.length ? (await advisoriesOf(examiner, base, tools)).found : [];
  const fresh = gravestFirst(onHead.found).filter(({ subject }) => !onBase.some((known) => known.subject === subject));
  if (fresh.length) {
    const isGrave = fresh.some(({ severity }) => severity === "critical" || severity === "high");
    const titles = fresh.map(({ title, severity }) => `${title}, ${severity}`);
    return { name, status: isGrave ? "no-go" : "conditional", detail: `new advisories: ${listSome(titles, 5)}` };
  }
  const gaps = tools.length ? onHead.gaps : ["Waggle has no tool for this project"];
  if (gaps.length)
    return { name, status: "conditional", detail: `changed dependencies were not audited: ${gaps.join("; ")}` };
  return { name, status: "go", detail: `${tools.map((tool) => tool.name).join(" and ")} found no new advisory` };
}

async function advisoriesOf(
  examiner: Examiner,
  commit: string,
  tools: Tool[],
): Promise<{ found: Suspicion[]; gaps: string[] }> {
  const outcomes = await runAll(examiner, tools, { commit, hasNetwork: true, by: "checks", timeoutMs: AUDIT_MS });
  return {
    found: outcomes.flatMap(([, outcome]) => (Array.isArray(outcome) ? outcome : [])),
    gaps: outcomes.flatMap(([tool, outcome]) =>
      Array.isArray(outcome) ? [] : `${tool.name} ${outcome ?? "is not installed"}`,
    ),
  };
}

function dependenciesIn(manifest: string | null): string | null {
  try {
    const fields = Object.entries(JSON.parse(manifest ?? "{}") as Record<string, object>);
    const listing = fields.filter(
      ([field, value]) => /dependencies$|^overrides$|^resolutions$/i.test(field) && Object.keys(value).length,
    );
    return JSON.stringify(listing);
  } catch {
    return manifest;
  }
}
