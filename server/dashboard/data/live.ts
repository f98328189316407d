import type { RunEvent } from "../../../schemas/event.ts";
import { ALL_EVENTS } from "../../http/routes.ts";
import { Store } from "./store.ts";
import { follow, whileVisible } from "./stream.ts";

export type Connection = { state: "connecting" | "live" } | { state: "lost"; since: number; why: string };

export const connection = new Store<Connection>({ state: "connecting" });
/** The latest events of all runs. With none, anything may have changed. */
export const news = new Store<RunEvent[]>([]);

export function refreshAll(): void {
  news.set([]);
}

/** Keeps the page's one stream of all events. Returns the way to stop. */
export function goLive(): () => void {
  let hiddenAt: number | undefined;
  connection.set({ state: "connecting" });
  // What a hidden tab has missed is not replayed, as everything on screen is asked for again.
  return whileVisible((signal) => {
    signal.addEventListener("abort", () => {
      if (connection.value.state !== "live") return;
      hiddenAt = Date.now();
      connection.set({ state: "connecting" });
    });
    follow<RunEvent>(ALL_EVENTS, {
      signal,
      onItems: (events) => news.set(events),
      onOpen() {
        hiddenAt = undefined;
        connection.set({ state: "live" });
        refreshAll();
      },
      onLost(why) {
        const before = connection.value;
        const since = before.state === "lost" ? before.since : (hiddenAt ?? Date.now());
        connection.set({ state: "lost", why, since });
      },
    });
  });
}
