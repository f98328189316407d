import type { Creation } from "../../schemas/create/state.ts";
import type { Environment } from "../../schemas/environment.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { Check } from "../../schemas/project-config.ts";
import { setbackOf } from "../failure.ts";
import type { Run } from "../run.ts";

export function creationOf({ state }: Run): Creation {
  if (!state.creation) throw new RunFailure("internal", "The run has no project to create.");
  return state.creation;
}

export function blueprintOf(run: Run): string {
  return creationOf(run).blueprint as string;
}

export function updateCreation(run: Run, change: Partial<Creation>): void {
  run.update({ creation: { ...creationOf(run), ...change } });
}

export function environmentWith({ state }: Run, more: Check[]): Environment {
  return { ...(state.environment as Environment), checks: [...(state.settings.checks ?? []), ...more] };
}

/** The head may go to the folder and the remote, with these new tags, and is never rewritten. */
export function settle(run: Run, newTags: string[] = []): void {
  const { head } = run.state;
  const tags = { ...creationOf(run).tags };
  for (const name of newTags) tags[name] ??= head;
  run.update({ pinned: head });
  updateCreation(run, { settled: head, tags });
}

/** Brings the remote up to what is settled, if there is a remote. */
export async function publish(run: Run): Promise<void> {
  const { remote, branch, settled: commit, tags, passing, published } = creationOf(run);
  if (!remote || !commit) return;
  await run.steps.publishProject(run.context, {
    ...{ url: remote.url, branch, commit, blueprint: blueprintOf(run) },
    tags: Object.fromEntries(Object.entries(tags).filter(([name]) => !published.includes(name))),
    features: passing.filter((id) => !published.includes(id)),
  });
  updateCreation(run, { published: [...Object.keys(tags), ...passing] });
}

/** A remote that is away holds up no feature. The next push makes up for this one, and the last has to work. */
export async function tryToPublish(run: Run): Promise<void> {
  const failure = await setbackOf(publish(run));
  if (failure) run.notice(`The remote is behind. ${failure.message}`);
}
