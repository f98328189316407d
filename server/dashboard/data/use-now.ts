import { useEffect, useState } from "preact/hooks";
import { connection } from "./live.ts";
import { useStore } from "./store.ts";
import { useWhole } from "./whole.ts";

/** The time, ticking if `isTicking`. It stands still while disconnected, as nobody knows what is still going on. */
export function useNow(isTicking: boolean, everyMs = 1000): number {
  const [, tick] = useState({});
  const link = useStore(connection);
  useEffect(() => {
    if (!isTicking) return;
    const timer = setInterval(() => document.hidden || tick({}), everyMs);
    return () => clearInterval(timer);
  }, [isTicking, everyMs]);
  const whole = useWhole();
  if (whole) return Date.parse(whole.at);
  return link.state === "lost" ? link.since : Date.now();
}
