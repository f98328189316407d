import * as z from "zod";
import { Untimely } from "../../schemas/failure.ts";
import { Message } from "../../schemas/message.ts";
import { MOST_RIVALS } from "../../schemas/pipeline-rules.ts";
import { Answer } from "../../schemas/question.ts";
import { RunView } from "../../schemas/views/run.ts";
import { planAnyRun } from "../any-request.ts";
import { fetchRun as fetchInto } from "../commits.ts";
import { sayToRun as say } from "../steer/guidance.ts";
import { resumeRun as resume, reviseRun as revise, settled } from "../steer/resume.ts";
import { answerRun as answer, cancelAndWait, pauseAndWait } from "../steer/steering.ts";
import { inTurn, onRun, operation, pool, repository, run, STARTS_WORK, start, Word } from "./operation.ts";

const Words = z.array(Word).max(100).optional();

const limits = {
  model: Word.optional().describe("One model for every tier, as `provider/name`."),
  budget: z.number().positive().optional().describe("The most dollars that the whole run may spend."),
  maxCalls: z.int().min(1).max(1_000_000).optional().describe("The most model calls that the whole run may make."),
  tolerateBase: z.boolean().optional().describe("Accept failures that the base has too."),
  yes: z.boolean().optional().describe("Give approvals, and take the recommended option."),
};

export const startRun = operation({
  description:
    "Start a run that turns a task or an issue into a verified branch. It starts from a commit, costs money, and is returned at once: wait for it by its id.",
  changes: "adds",
  input: z.strictObject({
    task: z.string().default("").describe("What to do. It may be left out with `issue` or `plan`."),
    repository,
    issue: Word.optional().describe("Take the task from an issue: `42`, `owner/repo#42`, `PROJ-42` or its address."),
    plan: z.string().optional().describe("The text of a plan to build."),
    pipeline: Word.optional().describe(
      "`auto` (default), `fast`, `standard`, `full` or the repository's own. `plan`, `spec` and `analyze` build nothing; `batch` takes a list of tasks.",
    ),
    base: Word.optional().describe("The commit to start from. Default `HEAD`."),
    pr: z.boolean().optional().describe("Push the branch, open a pull request, and follow it."),
    with: Words.describe("Stages or reviewers to add."),
    skip: Words.describe("Stages or reviewers to drop."),
    label: Words,
    compete: z.int().min(1).max(MOST_RIVALS).optional().describe("How many rivals build each component."),
    pool,
    ...limits,
  }),
  output: RunView,
  async perform(call, { repository, plan, ...request }) {
    const given = plan === undefined ? undefined : { path: "the request", text: plan };
    return start(
      call,
      await planAnyRun(call.home, { ...request, plan: given, cwd: call.folder(repository) }, call.say),
    );
  },
});

export const answerRun = operation({
  description: "Reply to a run's open question. Returns once the run has taken the reply.",
  changes: "destroys",
  input: z.strictObject({
    run,
    choice: Answer.shape.choice.describe("`approve` also takes the recommended option. `reject` ends the run."),
    text: z.string().default("").describe("For `answer`: the answer, feedback on a plan, or an option's number."),
    question: Word.optional().describe(
      "The id of the question that was read. If another is open by now, nothing is answered.",
    ),
  }),
  output: RunView,
  perform: onRun((client, seen, { choice, text, question = seen.question?.id }, call) =>
    inTurn(call, client, seen, async (state) => {
      if (state.question && state.question.id !== question)
        throw new Untimely(`${state.id} is asking something else by now. Read that first.`);
      await answer(client, state, choice, text);
      return client.find(state.id);
    }),
  ),
});

export const sayToRun = operation({
  description: "Steer a run's agents. Each reads the text before its next turn.",
  changes: "adds",
  input: z.strictObject({
    run,
    text: z.string(),
    to: Word.optional().describe("An agent, a role or a component. Default: all."),
  }),
  output: Message,
  perform: onRun((client, state, { text, to }) => say(client, state, text, to)),
});

export const pauseRun = operation({
  description: "Stop a run at its agents' next turn, until it is resumed.",
  changes: "adds",
  input: z.strictObject({ run }),
  output: RunView,
  perform: onRun((client, seen, _, call) => inTurn(call, client, seen, (state) => pauseAndWait(client, state))),
});

export const resumeRun = operation({
  description: "Go on from where a run paused, failed or was cancelled. No finished work is paid for again.",
  changes: "adds",
  input: z.strictObject({ run, ...limits }),
  output: RunView,
  perform: onRun(async (client, seen, input, call) => {
    const view = await inTurn(call, client, await settled(client, seen, call.signal), (state) =>
      resume(client, state, { ...input, isAttended: false }, call.folder(undefined)),
    );
    if (view.status === "done") call.say(`${view.id} is done already.`);
    return view;
  }, STARTS_WORK),
});

export const reviseRun = operation({
  description: "Rework a finished run, on the same branch.",
  changes: "adds",
  input: z.strictObject({ run, text: z.string().describe("What to change."), ...limits }),
  output: RunView,
  perform: onRun(
    async (client, seen, input, call) =>
      inTurn(call, client, await settled(client, seen, call.signal), (state) =>
        revise(client, state, input.text, { ...input, isAttended: false }, call.folder(undefined)),
      ),
    STARTS_WORK,
  ),
});

export const cancelRun = operation({
  description: "Stop a run for good. Its work so far is kept on its branch.",
  changes: "destroys",
  input: z.strictObject({ run }),
  output: RunView,
  perform: onRun((client, seen, _, call) => inTurn(call, client, seen, (state) => cancelAndWait(client, state))),
});

export const fetchRun = operation({
  description:
    "Bring a run's branch and evidence into a clone. Local workers, or else a wait, do that for the clone that it started from.",
  changes: "adds",
  input: z.strictObject({ run, repository }),
  output: z.object({ id: z.string(), branch: z.string(), head: z.string() }),
  perform: onRun(async (client, state, { repository }, call) => ({
    id: state.id,
    branch: await fetchInto(client, state, call.folder(repository)),
    head: state.head,
  })),
});
