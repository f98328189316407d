import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { OutputOf } from "../../../client/operations/operations.ts";
import type { RunStatus } from "../../../schemas/run-state.ts";
import { capitalised } from "../../../schemas/text.ts";
import { href } from "../shell/route.ts";
import { count } from "../ui/format.ts";
import { Icon } from "../ui/icon.tsx";

const TYPING_MS = 200;

export const STATUSES: RunStatus[] = ["running", "waiting", "paused", "done", "failed", "cancelled"];

/** As the address has it. `status` is a list with commas. */
export type Filter = Record<"status" | "search" | "pipeline" | "repository", string | undefined>;

export function Filters({ filter, overview }: { filter: Filter; overview?: OutputOf<"getOverview"> }): VNode {
  const hrefWith = (change: Partial<Filter>): string => href(["runs"], { ...filter, ...change });
  const [typed, setTyped] = useState<string>();
  useEffect(() => {
    if (typed === undefined) return;
    if (typed === (filter.search ?? "")) return setTyped(undefined);
    const timer = setTimeout(() => location.replace(hrefWith({ search: typed })), TYPING_MS);
    return () => clearTimeout(timer);
  }, [typed, hrefWith({})]);
  const select = (name: "pipeline" | "repository", all: string, values: string[] = []): VNode => (
    <select
      aria-label={capitalised(name)}
      value={filter[name] ?? ""}
      onChange={({ currentTarget }) => location.assign(hrefWith({ [name]: currentTarget.value }))}
    >
      <option value="">{all}</option>
      {[...new Set([...values, filter[name]])].map((value) => value && <option key={value}>{value}</option>)}
    </select>
  );
  return (
    <div class="filters">
      <nav class="switch" aria-label="Status">
        <a href={hrefWith({ status: undefined })} aria-current={filter.status ? undefined : "true"}>
          All
        </a>
        {STATUSES.map((status) => (
          <a key={status} href={hrefWith({ status })} aria-current={filter.status?.includes(status) || undefined}>
            {capitalised(status)}
            {overview && <span class="muted">{count(overview.counts[status])}</span>}
          </a>
        ))}
      </nav>
      <label class="search">
        <Icon name="search" />
        <input
          type="search"
          aria-label="Search runs"
          placeholder="Search titles and ids"
          maxLength={1000}
          value={typed ?? filter.search ?? ""}
          onInput={({ currentTarget }) => setTyped(currentTarget.value)}
        />
      </label>
      {select("pipeline", "All pipelines", overview?.pipelines)}
      {select("repository", "All repositories", overview?.repositories)}
    </div>
  );
}
