import { posix } from "node:path";
import type { Git } from "../../infra/git/git.ts";
import { DAY_MS } from "../../schemas/duration.ts";
import type { Suspicion } from "../../schemas/suspicion.ts";
import { listSome } from "../../schemas/text.ts";
import { isInside, nameOf, type TextFile } from "./texts.ts";
import { isSource } from "./unnamed.ts";

const STALE_MS = 90 * DAY_MS;
const MOST_COMMITS = 20_000;
const LOG_LIMITS = { enoughBytes: 32 * 1024 * 1024, timeoutMs: 300_000 };

const DOC = /\.(?:mdx?|rst|adoc)$/i;
/** Records of the past, and what is not about the code. */
const NEVER_STALE =
  /(?:^|\/)(?:\.|(?:change(?:log|s)|history|news|licen[cs]e|code_of_conduct|authors|adrs?|decisions)\b)/i;

/** The documents that nobody has touched for 90 days, and whose code has changed since. */
export function staleDocs(files: TextFile[], changedAt: Map<string, number>, now: number): Suspicion[] {
  const sources = files.filter(isSource).map(({ path }) => path);
  const timeOf = (path: string): number => changedAt.get(path) ?? 0;
  const docs = files.filter((file) => isInside(file) && DOC.test(file.path) && !NEVER_STALE.test(file.path));
  return docs.flatMap((doc) => {
    const written = timeOf(doc.path);
    if (now - written < STALE_MS) return [];
    const changed = codeOf(doc, sources).filter((path) => timeOf(path) > written);
    const [newest] = changed.sort((a, b) => timeOf(b) - timeOf(a));
    if (!newest) return [];
    const when = written ? `on ${dayOf(written)}` : `before the last ${MOST_COMMITS} commits`;
    return {
      kind: "stale-docs",
      subject: doc.path,
      // Busy code would otherwise have it judged again after every commit.
      state: `${doc.id} ${dayOf(timeOf(newest)).slice(0, 7)}`,
      title: `${doc.path} may be out of date`,
      evidence: `It was last changed ${when}. Changed since then: ${listSome(changed, 10)}.`,
      severity: "low",
      file: doc.path,
    };
  });
}

/** When each path was last committed, as far back as the history is read. */
export async function lastChanges(git: Git, commit: string, dir: string): Promise<Map<string, number>> {
  const log = ["log", "-z", "--name-only", "--no-renames", "--format=/%ct", `--max-count=${MOST_COMMITS}`, commit];
  const changedAt = new Map<string, number>();
  let at = 0;
  for (const entry of await git.list(log, LOG_LIMITS)) {
    if (entry.startsWith("/")) at = Number(entry.slice(1)) * 1000;
    else {
      const path = posix.relative(`/${dir}`, `/${entry.replace(/^\n/, "")}`);
      changedAt.set(path, Math.max(at, changedAt.get(path) ?? 0));
    }
  }
  return changedAt;
}

/** The files that it names or is named after. If there are none, all in its folder, or in the one above `docs`. */
function codeOf({ path, text }: TextFile, sources: string[]): string[] {
  const words = new Set(text.match(/(?<![\p{L}\p{N}_.-])[\p{L}\p{N}_.-]*[\p{L}\p{N}]/gu));
  const named = sources.filter((each) => words.has(posix.basename(each)) || nameOf(each) === nameOf(path));
  const folder = path.replace(/(?<=^|\/)(?:docs?\/.*|[^/]*)$/, "");
  return named.length ? named : sources.filter((each) => each.startsWith(folder));
}

function dayOf(ms: number): string {
  return new Date(ms).toISOString().slice(0, 10);
}
