import { existsSync } from "node:fs";
import { basename, dirname, join, parse, resolve } from "node:path";
import { type ArmChoices, armsOf } from "../../client/eval/arms.ts";
import { Purse } from "../../client/eval/purse.ts";
import { Unattended } from "../../client/eval/unattended.ts";
import { writeFiles } from "../../client/write-files.ts";
import { readTextFile } from "../../infra/config/config-files.ts";
import { checkedTask } from "../../infra/config/new-run.ts";
import { addressOfRepo } from "../../infra/eval/task-repository.ts";
import { Checkout } from "../../infra/git/checkout.ts";
import { type Home, homeOf } from "../../infra/system/home.ts";
import { CALLS_PER_USD, MAX_TASKS_BYTES, USUAL_RUNS_AT_ONCE, USUAL_TOTAL_USD } from "../../schemas/eval/limits.ts";
import { readTasks } from "../../schemas/eval/read-tasks.ts";
import { predictionsOf, reportOf } from "../../schemas/eval/report.ts";
import type { Task } from "../../schemas/eval/task.ts";
import { isJudged, type Trial } from "../../schemas/eval/trial.ts";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import { slugFor } from "../../schemas/names.ts";
import { plural } from "../../schemas/text.ts";
import { formatUsd } from "../../schemas/usage.ts";
import { tasksFromHistory } from "../eval/from-history.ts";
import { assertEnoughTasks, improve } from "../eval/improve.ts";
import { Lab } from "../eval/lab.ts";
import { readyAll, runTrials, type TrialOptions } from "../eval/trials.ts";
import { EXIT } from "../exit-codes.ts";
import { readInput } from "../input.ts";
import { evalText, improvementText } from "../output/eval.ts";
import { print, printJson, say } from "../output/print.ts";
import { type JsonOption, withClient } from "../with-client.ts";

interface EvalOptions extends ArmChoices, TrialOptions, JsonOption {
  fromHistory?: number;
  improve?: boolean;
  name?: string;
  out?: string;
  parallel?: number;
  totalBudget?: number;
  totalCalls?: number;
}

export async function evaluate(file: string | undefined, options: EvalOptions): Promise<void> {
  const home = homeOf(process.env);
  if (options.fromHistory) return makeTasks(home, file, options.fromHistory, options);
  if (file === undefined)
    throw new Refusal("Name a file of tasks. To make one: waggle eval tasks.jsonl --from-history 20");
  const tasks = await tasksIn(home, file);
  const finding = Checkout.find(process.cwd(), home.env);
  const checkout = await (options.improve ? finding : finding.catch(() => undefined));
  const arms = armsOf(home, checkout, options);
  if (options.improve) await assertImprovable(checkout, arms.length, tasks.length);
  if (options.out) await writeFiles(options.out, {});

  const { name = slugFor(parse(file).name) || "tasks", parallel = USUAL_RUNS_AT_ONCE } = options;
  await Lab.use(home, name, parallel, async (lab) => {
    process.once("SIGINT", leave);
    const readied = await readyAll(lab, tasks);
    await withRuns(lab, options, async (runs) => {
      const [arm] = arms;
      if (!options.improve || !checkout || !arm)
        return report(lab, await runTrials(lab, runs, readied, arms, options), options);
      const result = await improve({ lab, runs, checkout, arm }, readied, options);
      await conclude(lab, result, improvementText(result), result.isComplete, options);
    });
  });
}

async function makeTasks(home: Home, file: string | undefined, count: number, options: EvalOptions): Promise<void> {
  const target = file === "-" ? undefined : file;
  if (target && existsSync(target)) throw new Refusal(`${target} is there already. Remove it, or name another file.`);
  if (target) await writeFiles(dirname(target), {});
  const checkout = await Checkout.find(process.cwd(), home.env);
  const name = options.name ?? `history-${checkout.id.slice(0, 8)}`;
  const tasks = await Lab.use(home, name, 1, (lab) => {
    say(`Trying the latest fixes. Their tests' output is in ${lab.folder.path}/logs.`);
    return tasksFromHistory(lab, checkout, count);
  });
  if (tasks.length === 0)
    throw new Refusal(
      "No commit makes a task. It has to change source and tests together, and its tests must run here.",
    );
  const lines = tasks.map((task) => JSON.stringify(task)).join("\n");
  if (target) await writeFiles(dirname(target), { [basename(target)]: `${lines}\n` });
  if (options.json) printJson(tasks);
  else if (!target) print(lines);
  const fewer = tasks.length < count ? `, as no more were found` : "";
  say(
    `Made ${plural(tasks.length, "task")}${fewer}. Read each problem_statement, and then: waggle eval ${target ?? "FILE"}`,
  );
}

async function tasksIn(home: Home, file: string): Promise<Task[]> {
  const text = file === "-" ? await readInput("list of tasks", MAX_TASKS_BYTES) : readTextFile(file, MAX_TASKS_BYTES);
  const addresses = new Map<string, string | undefined>();
  return readTasks(text, file === "-" ? "standard input" : file).map(({ task, place }) => {
    try {
      checkedTask(task.problem_statement);
      if ("registry" in task) return task;
      const repo = addresses.get(task.repo) ?? addressOfRepo(home, task.repo, dirname(resolve(file)));
      if (!repo) throw new Refusal(`The repo "${task.repo}" is no folder, no address and no owner/name.`);
      addresses.set(task.repo, repo);
      return { ...task, repo };
    } catch (error) {
      throw new Refusal(`${place}: ${messageOf(error)}`);
    }
  });
}

async function assertImprovable(checkout: Checkout | undefined, arms: number, tasks: number): Promise<void> {
  if (arms > 1) throw new Refusal("--improve measures one pipeline with one model. Name one of each.");
  assertEnoughTasks(tasks);
  await Promise.all([checkout?.pin(undefined), checkout?.assertRoomForBranch()]);
}

function withRuns(lab: Lab, options: EvalOptions, work: (runs: Unattended) => Promise<void>): Promise<void> {
  const {
    totalBudget: usd = USUAL_TOTAL_USD,
    totalCalls: calls = Math.ceil(Math.max(usd, USUAL_TOTAL_USD) * CALLS_PER_USD),
  } = options;
  say(`All runs together may spend ${formatUsd(usd)} and make ${plural(calls, "model call")}.`);
  return withClient((client) => work(new Unattended(client, lab.folder, new Purse({ usd, calls }))), {
    startsWork: true,
  });
}

async function report(lab: Lab, trials: Trial[], options: EvalOptions): Promise<void> {
  const [folder, files] = [resolve(options.out ?? lab.folder.path, "predictions"), predictionsOf(trials)];
  await writeFiles(folder, files);
  const result = { ...reportOf(trials), predictions: Object.keys(files).map((name) => join(folder, name)) };
  await conclude(lab, result, evalText(result, result.predictions), trials.every(isJudged), options);
}

async function conclude(
  lab: Lab,
  result: object,
  text: string,
  isComplete: boolean,
  { json, out }: EvalOptions,
): Promise<void> {
  await writeFiles(out ?? lab.folder.path, { "report.json": `${JSON.stringify(result, null, 2)}\n` });
  if (json) printJson(result);
  else print(text);
  process.exitCode = isComplete ? EXIT.done : EXIT.failed;
}

function leave(): void {
  say("The runs under way go on to their end, and no more are started. The same command takes the eval up again.");
  process.exit(EXIT.interrupted);
}
