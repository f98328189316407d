import { posix } from "node:path";
import type { Tree } from "../../infra/git/tree.ts";
import { foldersAbove, isLockfile, isManifest } from "../../infra/project/manifests.ts";
import { openSetUp, SetupFailure, setupAccess, withoutPasswords } from "../../infra/workspace/setup.ts";
import type { Workspace } from "../../infra/workspace/workspace.ts";
import { type CommandResult, outputOf } from "../../schemas/command.ts";
import { formatMs } from "../../schemas/duration.ts";
import type { Language } from "../../schemas/source-paths.ts";
import { gapOf, type Suspicion, type Sweep } from "../../schemas/suspicion.ts";
import { oneLine } from "../../schemas/text.ts";
import type { Examiner } from "../checks/examiner.ts";
import type { Step } from "../step.ts";
import { packageOf } from "./readers/releases.ts";
import { type Ecosystem, ecosystemsOf, type Tool } from "./tools.ts";

const PATROL_MS = 300_000;
const KEEP_BYTES = 16 * 1024 * 1024;
const MOST_MANIFESTS = 200;
const NOT_FOUND = 127;
export const ERRORS_FOLLOW = "\n--- standard error ---\n";

/** What set-up installed comes before what the machine has. */
const PROJECT_PATH = `venv=$PWD/.venv
[ -d "$venv" ] || { [ -f poetry.lock ] && venv=$(poetry env info --path 2>/dev/null); }
export PATH="$PWD/node_modules/.bin:\${venv:+$venv/bin:}$PATH"`;

/** `null` if the tool is not installed, and a text if it failed. */
type Outcome = Suspicion[] | string | null;

/** `by` is who is said to be at work. */
interface Visit {
  commit: string;
  hasNetwork: boolean;
  by: string;
  timeoutMs: number;
}

/** Runs the tools of the base's ecosystems. `searched` are the languages in which one has looked for dead code. */
export async function runTools(step: Step): Promise<Sweep & { searched: Language[] }> {
  const tree = await (await step.repository()).tree(step.run.base);
  const ecosystems = await ecosystemsAt(step, step.run.base);
  const visit = { commit: step.run.base, by: "patrol", timeoutMs: PATROL_MS };
  const tools = ecosystems.flatMap((each) => each.tools);
  const isOffline = ({ kind }: Tool): boolean => kind === "dead-code";
  const outcomes = new Map([
    ...(await runAll(step, tools.filter(isOffline), { ...visit, hasNetwork: false })),
    ...(await runAll(
      step,
      tools.filter((tool) => !isOffline(tool)),
      { ...visit, hasNetwork: true },
    )),
  ]);
  const hasRun = (tool: Tool): boolean => Array.isArray(outcomes.get(tool));
  const declared = tools.some((tool) => tool.listsIndirect) ? await wordsInManifests(tree) : new Set();
  const foundBy = ([tool, outcome]: [Tool, Outcome]): Suspicion[] =>
    Array.isArray(outcome) ? outcome.filter((it) => !tool.listsIndirect || declared.has(normal(packageOf(it)))) : [];
  return {
    suspicions: [...outcomes].flatMap(foundBy),
    gaps: [...toolless(ecosystems), ...[...outcomes].flatMap(gapsOf)],
    searched: ecosystems.filter((each) => each.tools.filter(isOffline).some(hasRun)).map(({ language }) => language),
  };
}

export async function ecosystemsAt(examiner: Examiner, commit: string): Promise<Ecosystem[]> {
  const tree = await (await examiner.repository()).tree(commit);
  const folders = foldersAbove(examiner.run.repository.dir);
  return ecosystemsOf((file) => folders.some((folder) => tree.has(posix.join(folder, file))));
}

/** Tools that load the project's code share no workspace with the network and the registries' passwords. */
export async function runAll(
  step: Examiner,
  tools: Tool[],
  { commit, hasNetwork, by, timeoutMs }: Visit,
): Promise<[Tool, Outcome][]> {
  if (tools.length === 0) return [];
  let workspace: Workspace | undefined;
  try {
    workspace = await openSetUp(await step.site(), step.setup, commit, commit);
    if (hasNetwork) await workspace.restart(await setupAccess(workspace.site, step.setup));
    const outcomes: [Tool, Outcome][] = [];
    for (const tool of tools) {
      await step.announce(by, tool.name);
      const script = `${PROJECT_PATH}\n${tool.command} 2>"$TMPDIR/errors"
        code=$?; printf %s '${ERRORS_FOLLOW}'; cat "$TMPDIR/errors"; exit $code`;
      outcomes.push([
        tool,
        outcomeOf(tool, await workspace.run(script, { timeoutMs, keepBytes: KEEP_BYTES }), timeoutMs),
      ]);
    }
    return outcomes;
  } catch (error) {
    if (!(error instanceof SetupFailure)) throw error;
    return tools.map((tool) => [tool, `did not run, as set-up failed: ${oneLine(error.message, 300)}`]);
  } finally {
    await workspace?.close();
  }
}

/** Most of these tools fail when they find something. One that fails and has found nothing has not looked. */
export function outcomeOf(tool: Tool, result: CommandResult, timeoutMs = PATROL_MS): Outcome {
  const { exitCode, timedOut, excess, skippedBytes } = result;
  if (excess) return `was killed, because it ${excess.text}`;
  if (timedOut) return `did not end within ${formatMs(timeoutMs)}`;
  if (skippedBytes) return `printed more than ${KEEP_BYTES / 1024 / 1024} MiB`;
  if (exitCode === NOT_FOUND) return null;
  const [out = "", err = ""] = outputOf(result).split(ERRORS_FOLLOW);
  const failure = `gave no report (exit code ${exitCode}): ${oneLine(withoutPasswords(err.trim() || out), 300)}`;
  try {
    const found = tool.read(out, err);
    return exitCode === 0 || found.length ? found : failure;
  } catch {
    return failure;
  }
}

function gapsOf([{ kind, name }, outcome]: [Tool, Outcome]): string[] {
  if (Array.isArray(outcome)) return [];
  return [gapOf(kind, `\`${name}\` ${outcome ?? "is not installed. Have set-up install it, or put it on the PATH."}`)];
}

function toolless(ecosystems: Ecosystem[]): string[] {
  return (["vulnerability", "outdated"] as const).flatMap((kind) => {
    if (ecosystems.length === 0) return gapOf(kind, "this folder has no manifest that Waggle has a tool for.");
    const without = ecosystems.filter(({ tools }) => !tools.some((tool) => tool.kind === kind));
    return without.map(({ signs }) => gapOf(kind, `Waggle has no tool for a project with ${signs.join(" or ")}.`));
  });
}

async function wordsInManifests(tree: Tree): Promise<Set<string>> {
  const words = new Set<string>();
  for (const path of tree.paths.filter((each) => isManifest(each, null) && !isLockfile(each)).slice(0, MOST_MANIFESTS))
    for (const word of (await tree.read(path)).match(/[\w.-]+/g) ?? [])
      for (const name of [word, ...word.split(".")]) words.add(normal(name));
  return words;
}

function normal(name: string): string {
  return name.toLowerCase().replace(/[_.]/g, "-");
}
