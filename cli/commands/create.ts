import type { Client } from "../../client/client.ts";
import { type Course, courseFor, needed } from "../../client/create/course.ts";
import { Folder } from "../../client/create/folder.ts";
import { type CreateRequest, planProject } from "../../client/create/request.ts";
import { readSpecification, type Specification, specificationOf } from "../../client/create/specification.ts";
import { lastEventSeq } from "../../client/follow.ts";
import { resumeRun } from "../../client/steer/resume.ts";
import { MAX_TASK_BYTES } from "../../infra/config/new-run.ts";
import { homeOf } from "../../infra/system/home.ts";
import { plural } from "../../schemas/text.ts";
import { formatUsd } from "../../schemas/usage.ts";
import { asTyped, readInput } from "../input.ts";
import { say } from "../output/print.ts";
import { withClient } from "../with-client.ts";
import { attended, conclude, type FollowOptions } from "./run.ts";

type CreateOptions = CreateRequest & FollowOptions;

export async function create(argument: string | undefined, options: CreateOptions): Promise<void> {
  const home = homeOf(process.env);
  const site = { home, say, folder: new Folder(home, process.cwd()) };
  const request = attended(options);
  let spec: Promise<Specification | undefined> | undefined;
  const readSpec = (): Promise<Specification | undefined> => (spec ??= read(argument));
  // With no commit there is no earlier run, so bad input is refused with no server started.
  const planned = (await site.folder.head()) ? undefined : await planProject(site, request, needed(await readSpec()));
  await withClient(
    async (client) => take(client, planned ? { planned } : await courseFor(client, site, request, readSpec), request),
    { startsWork: true },
  );
}

async function read(argument: string | undefined): Promise<Specification | undefined> {
  if (argument === undefined) return undefined;
  if (argument === "-") return specificationOf(await readInput("specification", MAX_TASK_BYTES));
  return readSpecification(asTyped(argument), process.cwd());
}

async function take(client: Client, course: Course, options: CreateOptions): Promise<void> {
  if ("earlier" in course) {
    const { id, status } = course.earlier;
    say(status === "done" ? `${id} has built the project already.` : `Going on with ${id}.`);
    const after = await lastEventSeq(client, id);
    return conclude(client, await resumeRun(client, course.earlier, options, process.cwd()), options, after);
  }
  const state = await client.start(course.planned);
  const { usd, calls } = state.settings.limits;
  say(
    `Run ${state.id} starts. One budget is for the whole project: ${formatUsd(usd)} and ${plural(calls, "model call")}.`,
  );
  return conclude(client, state, options);
}
