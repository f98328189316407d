import type { VNode } from "preact";
import type { Span } from "../../../schemas/views/detail.ts";
import type { RunView } from "../../../schemas/views/run.ts";
import { useNow } from "../data/use-now.ts";
import { runHref } from "../shell/route.ts";
import { duration, sum } from "../ui/format.ts";
import { Card, useSome } from "../ui/layout.tsx";
import { Link } from "../ui/link.tsx";
import { Text } from "../ui/text.tsx";
import { type Period, type TimeScale, timeScale } from "./time-scale.ts";

const TICKS = [0, 0.25, 0.5, 0.75, 1];
const LANES_AT_ONCE = 40;
const NAMES = new Map(Object.entries({ setup: "set-up", base: "checks of the base", waiting: "waiting for you" }));

type Timed = Span & Period;

/** A lane for each agent or task, for commands and for waits. */
export function Timeline({ run, spans }: { run: RunView; spans: Span[] }): VNode {
  const now = useNow(!run.endedAt && spans.some(({ endedAt }) => !endedAt));
  const timed = spans.map((span): Timed => {
    const [from, end] = [Date.parse(span.startedAt), span.endedAt ?? run.endedAt];
    return { ...span, from, to: Math.max(from, end ? Date.parse(end) : now) };
  });
  const whole = { from: timed[0]?.from ?? now, to: timed.reduce((last, { to }) => Math.max(last, to), 0) };
  const scale = timeScale(
    whole,
    timed.filter(({ kind }) => kind !== "person"),
  );
  const [lanes, more] = useSome(lanesOf(timed), LANES_AT_ONCE);
  const legend = (
    <span class="legend">
      <span class="key is-critical">Critical path</span>
      <span class="key is-beside">Beside it</span>
      <span class="key is-person">Waiting</span>
    </span>
  );
  return (
    <Card title="Timeline" aside={legend}>
      <ul class="timeline">
        {lanes.map(([key, lane]) => (
          <Lane key={key} run={run} lane={lane} scale={scale} />
        ))}
        <li class="axis" aria-hidden="true">
          <span class="ticks">
            {TICKS.map((place) => (
              <span key={place} style={{ left: `${place * 100}%` }}>
                {duration(scale.timeAt(place) - whole.from)}
              </span>
            ))}
          </span>
        </li>
      </ul>
      {more}
      {scale.isShortened && <small>Long stretches with no work are shortened.</small>}
    </Card>
  );
}

function Lane({ run, lane, scale }: { run: RunView; lane: Timed[]; scale: TimeScale }): VNode {
  const { kind, name } = lane[0] as Timed;
  const child = kind === "task" && run.tasks?.find(({ id }) => id === name)?.run;
  const link = child ? runHref(child) : kind === "agent" && runHref(run.id, "agents", name);
  return (
    <li>
      <Link
        class={kind === "agent" || kind === "task" ? "lane-name" : "lane-name muted"}
        href={link || undefined}
        title={name}
      >
        <Text>{(kind !== "task" && NAMES.get(name)) || name}</Text>
      </Link>
      <span class="lane">
        {lane.map(({ from, to, critical, endedAt }) => {
          const look = kind === "person" ? "person" : critical ? "critical" : "beside";
          const [left, right] = [scale.placeOf(from) * 100, scale.placeOf(to) * 100];
          return (
            <span
              class={`span is-${look} ${endedAt || run.endedAt ? "" : "is-open"}`}
              style={{ left: `${left}%`, width: `${right - left}%` }}
              title={duration(to - from)}
            />
          );
        })}
      </span>
      <span class="figure muted">
        {duration(sum(lane.map(({ from, to }) => to - from)))}
        {lane.some(({ critical }) => critical) && <span class="unseen">, on the critical path</span>}
      </span>
    </li>
  );
}

function lanesOf(spans: Timed[]): [string, Timed[]][] {
  const lanes = new Map<string, Timed[]>();
  for (const span of spans) {
    const key = `${span.kind} ${span.name}`;
    lanes.set(key, [...(lanes.get(key) ?? []), span]);
  }
  return [...lanes];
}
