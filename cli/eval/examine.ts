import { CUT, total } from "../../activities/checks/output/runners/reading.ts";
import { readOutcomes } from "../../activities/checks/output/test-outcomes.ts";
import { runAfresh } from "../../activities/checks/run-commands.ts";
import type { Ground } from "../../client/eval/arms.ts";
import { settingsFor } from "../../infra/config/run-settings.ts";
import { changesOf, commitToJudge } from "../../infra/eval/patches.ts";
import type { TaskRepository } from "../../infra/eval/task-repository.ts";
import type { ChangedPath } from "../../infra/git/changes.ts";
import type { Tree } from "../../infra/git/tree.ts";
import { chooseEnvironment } from "../../infra/project/choose.ts";
import { type CheckResult, Evidence } from "../../schemas/check-result.ts";
import type { Environment } from "../../schemas/environment.ts";
import { hiddenCommand } from "../../schemas/eval/hidden-command.ts";
import type { Task } from "../../schemas/eval/task.ts";
import type { Examined } from "../../schemas/eval/verdict.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { Check } from "../../schemas/project-config.ts";
import { localExaminer } from "../check/local-examiner.ts";
import type { Lab } from "./lab.ts";

/** A task that has its repository. */
export interface Subject extends TaskRepository {
  task: Task;
  ground: Ground;
}

export interface Examination extends Examined {
  output: string;
}

/** Runs a task's hidden tests in the sandbox, on its base with this patch. */
export function examine(lab: Lab, { task, ground, tests, fix }: Subject, patch: Buffer): Promise<Examination> {
  const settings = settingsFor({}, { config: lab.config, project: ground.project, charter: undefined, cwd: "." });
  return lab.withSite({ repository: ground.repository, base: ground.base, settings }, async (site) => {
    const { repository } = site;
    const [solution = [], changes = [], fixed = []] = await Promise.all(
      [patch, tests, fix].map((each) => changesOf(repository, each)),
    );
    const places = "registry" in task ? task.hidden.files.map((path) => path.replace(/^\.\/|\/$/g, "")) : [];
    const head = await commitToJudge(repository, solution, { changes, places, fixed: fixed.map(({ path }) => path) });
    const tree = await repository.tree(ground.base);
    const { environment } = await chooseEnvironment(tree, { ...site.run, settings }, lab.home.env);
    const checks = await hiddenChecks(task, environment, tree, changes);

    const loud = localExaminer(site, { ...site.run, head, attempt: 1, createdAt: "", settings, environment });
    const silence = async (): Promise<void> => {};
    const examiner = { ...loud, announce: silence, setup: { ...loud.setup, onStart: silence } };
    const results = (await runAfresh(examiner, head, checks)).checks;
    const stored = await Promise.all(
      results.flatMap(({ evidence }) => (evidence ? examiner.bus.blobs.getJson(evidence) : [])),
    );
    const evidence = stored.map((each) => Evidence.parse(each));
    const output = evidence.map((each) => each.output).join("\n");
    return {
      ...{ output, outcomes: readOutcomes(output), report: total(evidence.flatMap((each) => each.tests ?? [])) },
      hasPassed: results.every(({ status }) => status === "passed"),
      trouble: troubleOf(results, output),
    };
  });
}

async function hiddenChecks(task: Task, { checks }: Environment, tree: Tree, changes: ChangedPath[]): Promise<Check[]> {
  const { run, timeout } = task.hidden ?? {};
  if (run) return [{ name: "test", run, timeout }];
  const commands = checks.filter((check) => check.run && !check.type && !check.onDemand);
  const named = commands.filter(({ name }) => /test|spec/i.test(name));
  if (commands.length === 0) throw new Refusal('no command for its tests was found: give the task a "test"');
  const project = {
    has: (path: string) => tree.has(path),
    script: /"test"\s*:\s*"((?:[^"\\\n]|\\.){0,2000})"/.exec(await tree.read("package.json"))?.[1] ?? "",
    hiddenPaths: changes.flatMap(({ path, status }) => (status === "deleted" ? [] : path)),
    ids: task.PASS_TO_PASS ? [...(task.FAIL_TO_PASS ?? [""]), ...task.PASS_TO_PASS] : [],
  };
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
