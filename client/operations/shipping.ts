import * as z from "zod";
import { CacheNews, CachePlan } from "../../schemas/views/cache.ts";
import { Verdict } from "../../schemas/views/evidence.ts";
import { RunView } from "../../schemas/views/run.ts";
import * as cache from "../cache/cache.ts";
import { planCache as plan } from "../cache/plan.ts";
import { verifyCommit } from "../evidence.ts";
import * as release from "../release/release.ts";
import { onRun, operation, pool, repository, run, STARTS_WORK, start, Word } from "./operation.ts";

export const verifyEvidence = operation({
  description:
    "Judge whether a commit has signed evidence that its checks passed, by the keys that this Waggle trusts.",
  input: z.strictObject({
    ref: Word.optional().describe("Default `HEAD`."),
    base: Word.optional().describe("The evidence has to cover all that the commit has beyond this ref."),
    rules: Word.optional().describe("The ref whose `waggle.yaml` holds. Default: the working tree's."),
    repository,
  }),
  output: Verdict.extend({ commit: z.string() }),
  perform: (call, { repository, ...request }) => verifyCommit(call.home, { ...request, cwd: call.folder(repository) }),
});

export const inspectCache = operation({
  description: "Explain each hit and miss of a run in the cache of installed dependencies.",
  input: z.strictObject({ run }),
  output: z.object({ run: z.string(), entries: z.array(CacheNews) }),
  perform: onRun(async (client, state) => ({ run: state.id, entries: await cache.inspectCache(client, state) })),
});

export const planCache = operation({
  description: "Tell whether a change to these paths would make set-up run again.",
  input: z.strictObject({ paths: z.array(Word).min(1).max(1000), repository }),
  output: CachePlan,
  perform: async (call, { paths, repository }) => plan(await call.client(), call.folder(repository), paths),
});

export const warmCache = operation({
  description:
    "Start a run that fills the shared cache of installed dependencies from a commit of the default branch. It asks no model.",
  changes: "adds",
  input: z.strictObject({ base: Word.optional().describe("Default `HEAD`."), pool, repository }),
  output: RunView,
  perform: async (call, { repository, ...request }) =>
    start(call, await cache.planWarming(call.home, { ...request, cwd: call.folder(repository) })),
});

export const startRelease = operation({
  description: "Start a run that deploys a verified commit. It is returned at once, and may ask for an approval.",
  changes: "destroys",
  input: z.strictObject({
    ref: Word.describe("The commit, which needs verified evidence."),
    dryRun: z.boolean().optional().describe("Make each unit's plan, and apply nothing."),
    yes: z.boolean().optional().describe("Give the approval."),
    pool,
    repository,
  }),
  output: RunView,
  async perform(call, { repository, ...wish }) {
    const request = { ...wish, cwd: call.folder(repository) };
    const project = await release.projectToRelease(call.home, request);
    const client = await call.client(STARTS_WORK);
    return client.view(await release.startRelease(client, project, request));
  },
});

export const getReleasePlans = operation({
  description: "Get the whole plan of each unit of a release.",
  input: z.strictObject({ run }),
  output: z.array(z.object({ unit: z.string(), digest: z.string(), text: z.string() })),
  perform: async (call, { run }) => release.plansOf(await call.client(), run, call.folder(undefined)),
});
