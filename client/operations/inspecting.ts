import * as z from "zod";
import { AUTO, PIPELINES } from "../../schemas/pipeline-rules.ts";
import { RunStatus } from "../../schemas/run-state.ts";
import { CheckDetail, DiffView, RunDetail } from "../../schemas/views/detail.ts";
import { SignedView } from "../../schemas/views/evidence.ts";
import { RunView } from "../../schemas/views/run.ts";
import { EventView, TranscriptEntry } from "../../schemas/views/streams.ts";
import { signedBy } from "../evidence.ts";
import { eventFeed, pageOf, transcriptFeed } from "../feeds.ts";
import { checkOf, detailOf, shownDiff } from "../inspect/detail.ts";
import { listRuns as list } from "../inspect/listing.ts";
import { reportOf } from "../inspect/report.ts";
import { onRun, operation, paging, run, Word } from "./operation.ts";

const Texts = z.array(z.string());
const OneRun = z.strictObject({ run });

export const getOverview = operation({
  description: "Count the runs by status, and name their repositories and pipelines.",
  input: z.strictObject({}),
  output: z.object({
    counts: z.record(RunStatus, z.number()),
    folder: z.string().describe("The repository of a run that names none."),
    repositories: Texts.describe("The most recently used first."),
    pipelines: Texts.describe("Those that runs have had."),
    startable: Texts.describe("The built-in pipelines for a task."),
    lastEvent: z.number().describe("The `seq` of the latest event. What happens after this answer has a higher one."),
  }),
  async perform(call) {
    const client = await call.client();
    const [lastEvent, heads] = [await client.bus.events.lastSeq(), await client.index.heads()];
    const counts = { running: 0, waiting: 0, paused: 0, done: 0, failed: 0, cancelled: 0 };
    for (const { status } of heads) counts[status]++;
    return {
      ...{ counts, lastEvent, folder: call.folder(undefined), startable: [AUTO, ...Object.keys(PIPELINES)] },
      repositories: [...new Set(heads.map(({ repository }) => repository.path))],
      pipelines: [...new Set(heads.map(({ pipeline }) => pipeline))].sort(),
    };
  },
});

export const listRuns = operation({
  description: "List runs, newest first.",
  input: z.strictObject({
    status: z.array(RunStatus).optional().describe("Any of these. Those that are `waiting` have a question."),
    search: z.string().max(1000).optional().describe("Words that the id or the title must all have."),
    pipeline: Word.optional(),
    repository: Word.optional().describe("As runs give it."),
    offset: z.int().min(0).optional(),
    limit: z.int().min(1).optional(),
  }),
  output: z.array(RunView),
  perform: async (call, filter) => list(await call.client(), filter),
});

export const getRun = operation({
  description: "Get a run as it is now. It has succeeded only if `status` is `done`, and is proven only if `verified`.",
  input: OneRun,
  output: RunView,
  perform: onRun((client, state) => client.view(state)),
});

export const getRunDetail = operation({
  description: "Get a run with its task, plan, findings in full, timeline and spend by role.",
  input: OneRun,
  output: RunDetail,
  perform: onRun(detailOf),
});

export const getDiff = operation({
  description: "Get a run's change as a patch.",
  input: OneRun,
  output: DiffView,
  perform: onRun(shownDiff),
});

export const getReport = operation({
  description:
    "Get a run's report as Markdown. That of a plan, a spec, an analysis or a review starts with what it has made.",
  input: OneRun,
  output: z.object({ id: z.string(), report: z.string() }),
  perform: onRun(async (client, state) => ({ id: state.id, report: await reportOf(client, state) })),
});

export const getCheck = operation({
  description: "Get the latest result of one of a run's checks, with its output and screenshots.",
  input: z.strictObject({ run, name: Word, onBase: z.boolean().optional().describe("Its result before the change.") }),
  output: CheckDetail,
  perform: onRun((client, state, { name, onBase }) => checkOf(client, state, name, onBase)),
});

export const getEvidence = operation({
  description: "Get the statements that a run has signed.",
  input: OneRun,
  output: z.array(SignedView),
  perform: onRun(signedBy),
});

export const getEvents = operation({
  description: "Get a page of a run's events, oldest first.",
  input: z.strictObject({ run, ...paging }),
  output: z.array(EventView),
  perform: onRun((client, { id }, input) => pageOf(eventFeed(client, id), input)),
});

export const getTranscript = operation({
  description: "Get a page of one agent's transcript, oldest first.",
  input: z.strictObject({ run, agent: Word, ...paging }),
  output: z.array(TranscriptEntry),
  perform: onRun((client, state, input) => pageOf(transcriptFeed(client, state, input.agent), input)),
});
