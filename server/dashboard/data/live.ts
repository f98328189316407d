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
  connection.set({ state: "connecting" });
  // What a hidden tab has missed is not replayed, as everything on screen is asked for again.
  return whileVisible((signal) =>
    follow<RunEvent>(ALL_EVENTS, {
      signal,
      onItems: (events) => news.set(events),
      onOpen() {
        connection.set({ state: "live" });
        refreshAll();
      },
      onLost(why) {
        const before = connection.value;
        connection.set({ state: "lost", why, since: before.state === "lost" ? before.since : Date.now() });
      },
    }),
  );
}
