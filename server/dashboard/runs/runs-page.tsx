import type { VNode } from "preact";
import { isAny, isOfStatus, useQuery } from "../data/use-query.ts";
import { href } from "../shell/route.ts";
import { focusPage } from "../ui/focus.ts";
import { count } from "../ui/format.ts";
import { PageHead } from "../ui/layout.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { type Filter, Filters, STATUSES } from "./filters.tsx";
import { NoRuns, RunList } from "./run-list.tsx";

const PAGE = 50;

export function RunsPage({ query }: { query: URLSearchParams }): VNode {
  const given = (name: string): string | undefined => query.get(name) || undefined;
  const filter: Filter = {
    ...{ status: given("status"), search: given("search") },
    ...{ pipeline: given("pipeline"), repository: given("repository") },
  };
  const page = Math.max(1, Number.parseInt(given("page") ?? "", 10) || 1);
  const offset = (page - 1) * PAGE;
  const status = STATUSES.filter((each) => filter.status?.split(",").includes(each));
  const overview = useQuery("getOverview", {}, { when: isOfStatus });
  // One more than is shown tells whether there is a next page.
  const input = { ...filter, status: status.length ? status : undefined, offset, limit: PAGE + 1 };
  const runs = useQuery("listRuns", input, { when: isAny });
  const pageHref = (to: number): string => href(["runs"], { ...filter, page: to > 1 ? String(to) : undefined });
  const nothing =
    query.size > 0 ? (
      <Empty icon="search" title="No run matches">
        <a href="#/runs">Clear the filters</a>
      </Empty>
    ) : (
      <NoRuns />
    );
  const length = runs.data?.length ?? 0;
  return (
    <>
      <PageHead title="Runs" />
      <Filters filter={filter} overview={overview.data} />
      <div class="card">
        <Loaded query={runs}>{(found) => (found.length ? <RunList runs={found.slice(0, PAGE)} /> : nothing)}</Loaded>
      </div>
      {(page > 1 || length > PAGE) && (
        <nav class="pager" aria-label="Pages">
          <span class="muted">{length > 0 && `${count(offset + 1)} to ${count(offset + Math.min(length, PAGE))}`}</span>
          {page > 1 && (
            <a class="button" href={pageHref(page - 1)} onClick={toTop}>
              Newer
            </a>
          )}
          {length > PAGE && (
            <a class="button" href={pageHref(page + 1)} onClick={toTop}>
              Older
            </a>
          )}
        </nav>
      )}
    </>
  );
}

function toTop(): void {
  scrollTo(0, 0);
  focusPage();
}
