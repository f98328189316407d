import type { VNode } from "preact";
import { useNow } from "../data/use-now.ts";
import { useWhole } from "../data/whole.ts";
import { ago, clock, duration, utc } from "./format.ts";

export function Ago({ time }: { time: string }): VNode {
  const now = useNow(true, 20_000);
  if (useWhole()) return <time dateTime={time}>{utc(time)}</time>;
  return (
    <time dateTime={time} title={new Date(time).toString()}>
      {ago(time, now)}
    </time>
  );
}

export function Clock({ time }: { time: string }): VNode {
  return (
    <time class="clock" dateTime={time} title={new Date(time).toString()}>
      {clock(time)}
    </time>
  );
}

export function Elapsed({ from, to }: { from: string; to: string | null }): VNode {
  const now = useNow(to === null);
  const ms = (to ? Date.parse(to) : now) - Date.parse(from);
  return <>{duration(to ? ms : Math.floor(ms / 1000) * 1000)}</>;
}
