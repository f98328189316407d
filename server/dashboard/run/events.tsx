import type { VNode } from "preact";
import type { RunEvent } from "../../../schemas/event.ts";
import { plural } from "../../../schemas/text.ts";
import { useFeed } from "../data/use-feed.ts";
import { Sign } from "../ui/badge.tsx";
import { FeedView } from "../ui/feed-view.tsx";
import { shortCommit, sum } from "../ui/format.ts";
import { markOf } from "../ui/marks.ts";
import { Empty } from "../ui/states.tsx";
import { Text } from "../ui/text.tsx";
import { Clock } from "../ui/time.tsx";

export function Events({ run }: { run: string }): VNode {
  return (
    <div class="card pane">
      <FeedView
        label="Events"
        feed={useFeed("getEvents", { run })}
        empty={<Empty icon="list" title="Nothing has happened yet" />}
        draw={(event) => <EventRow event={event} />}
      />
    </div>
  );
}

function EventRow({ event }: { event: RunEvent }): VNode {
  const mark = "status" in event && markOf(event.status);
  // An event is of the past, so nothing in it is at work. That a run is done says nothing of its checks.
  const isPlain = mark && (mark.icon === "working" || (event.type === "run" && event.status === "done"));
  return (
    <div class="event">
      <Clock time={event.at} />
      <span>{mark && <Sign {...mark} {...(isPlain && { tone: "plain", icon: "dot" })} />}</span>
      <span class="muted">
        <Text>{"agent" in event ? event.agent : event.type}</Text>
      </span>
      <span class="prose">
        <Text>{wordsOf(event)}</Text>
      </span>
    </div>
  );
}

function wordsOf(event: RunEvent): string {
  const joined = (start: string, rest?: string): string => (rest ? `${start}: ${rest}` : start);
  switch (event.type) {
    case "run":
    case "agent":
      return joined(event.status, event.text);
    case "stage":
      return joined(`${event.name} ${event.status}`, event.reason);
    case "check": {
      const subject = event.onBase ? "the base" : (event.of ?? shortCommit(event.commit));
      return joined(`${event.name} ${event.status} on ${subject}`, event.detail);
    }
    case "finding":
      return joined(`${event.id} (${event.severity}) ${event.status}`, event.title);
    case "message":
      return joined(`${event.from} to ${event.to ?? "all"}`, event.text);
    case "usage":
      return `has made ${plural(sum(Object.values(event.models).map(({ calls }) => calls)), "call")} to ${event.model}`;
    default:
      return event.text ?? "";
  }
}
