import { Store } from "./store.ts";

const SHOWN_MS = 4000;
const MOST_TOASTS = 5;

/** `done` goes by itself. A `notice` of the server stays until it is dismissed. */
export interface Toast {
  text: string;
  kind: "done" | "notice";
}

export const toasts = new Store<Toast[]>([]);

export function toast(text: string, kind: Toast["kind"] = "done"): void {
  const made = { text, kind };
  toasts.set([...toasts.value.filter((each) => each.text !== text), made].slice(-MOST_TOASTS));
  if (kind === "done") setTimeout(() => dismiss(made), SHOWN_MS);
}

export function dismiss(gone: Toast): void {
  toasts.set(toasts.value.filter((each) => each !== gone));
}
