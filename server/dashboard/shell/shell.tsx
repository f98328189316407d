import type { VNode } from "preact";
import { useEffect, useErrorBoundary, useLayoutEffect, useRef } from "preact/hooks";
import { messageOf } from "../../../schemas/failure.ts";
import { capitalised } from "../../../schemas/text.ts";
import { ChannelsPage } from "../channels/channels-page.tsx";
import { connection, goLive } from "../data/live.ts";
import { useStore } from "../data/store.ts";
import { FleetPage } from "../fleet/fleet-page.tsx";
import { MetricsPage } from "../metrics/metrics-page.tsx";
import { HomePage } from "../questions/home-page.tsx";
import { useWaiting, type Waiting } from "../questions/waiting.ts";
import { RunPage } from "../run/run-page.tsx";
import { RunsPage } from "../runs/runs-page.tsx";
import { focusPage } from "../ui/focus.ts";
import { PageHead } from "../ui/layout.tsx";
import { Empty, Problem } from "../ui/states.tsx";
import { Disconnected, Toasts } from "./notices.tsx";
import { type Route, route } from "./route.ts";
import { Sidebar } from "./sidebar.tsx";

export function Shell(): VNode {
  useEffect(goLive, []);
  const [place, waiting, link] = [useStore(route), useWaiting(), useStore(connection)];
  const [section = "", id] = place.parts;
  const page = section === "runs" ? `runs/${id}` : section;
  const shown = useRef(page);
  useLayoutEffect(() => {
    if (shown.current === page) return;
    shown.current = page;
    scrollTo(0, 0);
    focusPage();
  }, [page]);
  useEffect(() => {
    document.title = `${waiting.tally ? `(${waiting.tally}) ` : ""}${id ?? capitalised(section || "needs you")} · Waggle`;
  }, [waiting.tally, section, id]);
  return (
    <div class="shell" data-connection={link.state}>
      <button type="button" class="button skip" onClick={focusPage}>
        Skip to content
      </button>
      <Sidebar section={section} tally={waiting.tally} />
      <main tabIndex={-1}>
        <Disconnected />
        <Page key={page} place={place} waiting={waiting} />
      </main>
      <Toasts />
    </div>
  );
}

function Page({ place, waiting }: { place: Route; waiting: Waiting }): VNode {
  const [error, reset] = useErrorBoundary();
  return (
    <div class="page">
      {error ? (
        <Problem onRetry={reset}>This page cannot be drawn: {messageOf(error)}</Problem>
      ) : (
        pageAt(place, waiting)
      )}
    </div>
  );
}

function pageAt({ parts: [section, id, ...rest], query }: Route, waiting: Waiting): VNode {
  if (!section) return <HomePage waiting={waiting} />;
  if (section === "runs") return id ? <RunPage id={id} tab={rest[0]} item={rest[1]} /> : <RunsPage query={query} />;
  if (section === "channels") return <ChannelsPage channel={id} />;
  if (section === "fleet") return <FleetPage />;
  if (section === "metrics") return <MetricsPage query={query} />;
  return (
    <>
      <PageHead title="Not found" />
      <Empty icon="search" title="There is no such page">
        <a href="#/">Go to the start</a>
      </Empty>
    </>
  );
}
