import { CUT, total } from "../../activities/checks/output/runners/reading.ts";
import { readOutcomes } from "../../activities/checks/output/test-outcomes.ts";
import { runAfresh } from "../../activities/checks/run-commands.ts";
import type { Ground } from "../../client/eval/arms.ts";
import { evidenceOf } from "../../infra/bus/blobs.ts";
import { settingsFor } from "../../infra/config/run-settings.ts";
import { changesOf, commitToJudge } from "../../infra/eval/patches.ts";
import type { TaskRepository } from "../../infra/eval/task-repository.ts";
import { chooseEnvironment } from "../../infra/project/choose.ts";
import type { CheckResult, Evidence } from "../../schemas/check-result.ts";
import type { Environment } from "../../schemas/environment.ts";
import { fixSearch } from "../../schemas/eval/fix-search.ts";
import { hiddenCommand, programsOf, scriptsIn, type TestedProject } from "../../schemas/eval/hidden-command.ts";
import type { Task } from "../../schemas/eval/task.ts";
import type { Examined } from "../../schemas/eval/verdict.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { Check } from "../../schemas/project-config.ts";
import { localExaminer } from "../check/local-examiner.ts";
import type { Lab } from "./lab.ts";

const SEARCH = "copies of the fix";

/** A task that has its repository. */
export interface Subject extends TaskRepository {
  task: Task;
  ground: Ground;
}

export interface Examination extends Examined {
  output: string;
  /** Looked for only with no patch. */
  copyOfFix?: string;
}

/** Runs a task's hidden tests in the sandbox, on its base with this patch. */
export function examine(lab: Lab, { task, ground, tests, fix }: Subject, patch: Buffer): Promise<Examination> {
  const settings = settingsFor({}, { config: lab.config, project: ground.project, charter: undefined, cwd: "." });
  return lab.withSite({ repository: ground.repository, base: ground.base, settings }, async (site) => {
    const { repository } = site;
    const [solution = [], changes = [], reference = []] = await Promise.all(
      [patch, tests, fix].map((each) => changesOf(repository, each)),
    );
    const tree = await repository.tree(ground.base);
    const { environment } = await chooseEnvironment(tree, { ...site.run, settings }, lab.home.env);
    const scripts = scriptsIn(await tree.read("package.json"));
    const checks = hiddenChecks(task, environment, {
      ...{ has: (path) => tree.has(path), scripts },
      hiddenPaths: changes.flatMap(({ path, status }) => (status === "deleted" ? [] : path)),
      ids: task.PASS_TO_PASS ? [...(task.FAIL_TO_PASS ?? [""]), ...task.PASS_TO_PASS] : [],
    });
    const places = "registry" in task ? task.hidden.files.map((path) => path.replace(/^\.\/|\/$/g, "")) : [];
    const programs = programsOf(
      checks.flatMap(({ run }) => run ?? []),
      scripts,
    );
    const head = await commitToJudge(repository, solution, { changes, places, programs, fix: reference });

    const loud = localExaminer(site, { ...site.run, head, attempt: 1, createdAt: "", settings, environment });
    const silence = async (): Promise<void> => {};
    const examiner = { ...loud, announce: silence, setup: { ...loud.setup, onStart: silence } };
    const search = patch.length === 0 && fixSearch(fix.toString());
    const ran = await runAfresh(examiner, head, search ? [{ name: SEARCH, run: search }, ...checks] : checks);
    const results = ran.checks.filter(({ name }) => name !== SEARCH);
    const storedFor = (some: CheckResult[]): Promise<Evidence[]> =>
      Promise.all(some.filter(({ evidence }) => evidence).map((result) => evidenceOf(examiner.bus.blobs, result)));
    const evidence = await storedFor(results);
    const [found] = await storedFor(ran.checks.filter(({ name }) => name === SEARCH));
    const output = evidence.map((each) => each.output).join("\n");
    return {
      ...{ output, outcomes: readOutcomes(output), report: total(evidence.flatMap((each) => each.tests ?? [])) },
      hasPassed: results.every(({ status }) => status === "passed"),
      trouble: troubleOf(results, output),
      copyOfFix: found?.output.trim() || undefined,
    };
  });
}

function hiddenChecks(task: Task, { checks }: Environment, project: TestedProject): Check[] {
  const { run, timeout } = task.hidden ?? {};
  if (run) return [{ name: "test", run, timeout }];
  const commands = checks.filter((check) => check.run && !check.type && !check.onDemand);
  const named = commands.filter(({ name }) => /test|spec/i.test(name));
  if (commands.length === 0) throw new Refusal('no command for its tests was found: give the task a "test"');
  return (named.length ? named : commands).map((check) => ({
    ...check,
    run: hiddenCommand(check.run ?? "", project),
    timeout: timeout ?? check.timeout,
  }));
}

function troubleOf(results: CheckResult[], output: string): Examined["trouble"] {
  const [setup, late] = [results.find(({ builtIn }) => builtIn), results.find(({ status }) => status === "timeout")];
  if (setup) return { kind: "setup", text: `set-up failed: ${setup.detail}` };
  if (late) return { kind: "stopped", text: `the hidden tests had ${late.detail}` };
  const isClipped = output.split("\n").some((line) => CUT.test(line));
  return isClipped
    ? { kind: "clipped", text: "the hidden tests print too much to be kept: run fewer of them" }
    : undefined;
}
