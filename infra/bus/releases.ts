import { RunFailure } from "../../schemas/failure.ts";
import type { Target } from "../../schemas/release.ts";
import type { Repository } from "../../schemas/run-state.ts";
import { digest } from "../system/files.ts";
import type { Claimed } from "./claims.ts";
import type { Table } from "./table.ts";

/** One environment of one project. */
export interface TargetName {
  repository: Pick<Repository, "id" | "dir">;
  environment: string;
}

/** What has been released, and where. */
export class Releases {
  constructor(private readonly table: Table<Target>) {}

  get(where: TargetName): Promise<Target | undefined> {
    return this.table.get(keyOf(where));
  }

  async noteChange(where: TargetName, changed: Target["changed"]): Promise<void> {
    await this.table.update(keyOf(where), (target) => ({ ...target, changed }));
  }

  async noteLive(where: TargetName, live: NonNullable<Target["live"]>): Promise<void> {
    await this.table.update(keyOf(where), (target) => {
      const { changed = { run: live.run, commit: live.commit } } = target ?? {};
      if (changed.run !== live.run) throw new RunFailure("deployment", `${changed.run} has deployed since.`);
      return { changed, live };
    });
  }
}

/** What a release claims, so that no two are open at once. */
export function releaseClaim(where: TargetName): Claimed {
  return { site: keyOf(where), key: where.environment };
}

/** The folder of the stored states. It is no run's, so it stays when runs are deleted. */
export function statesFolder(where: TargetName): string {
  return `_releases/${keyOf(where)}`;
}

export function readingsName({ id, attempt }: { id: string; attempt: number }): string {
  return `${id}/readings/${attempt}`;
}

function keyOf({ repository, environment }: TargetName): string {
  return `release.${digest(repository.id, repository.dir, environment)}`;
}
