import type { VNode } from "preact";
import { connection } from "../data/live.ts";
import { useStore } from "../data/store.ts";
import { dismiss, toasts } from "../data/toasts.ts";
import { clock } from "../ui/format.ts";
import { Icon } from "../ui/icon.tsx";
import { Text } from "../ui/text.tsx";

export function Disconnected(): VNode | null {
  const link = useStore(connection);
  if (link.state !== "lost") return null;
  return (
    <div class="disconnected tone-warn" role="alert">
      <Icon name="warning" />
      <p>
        <strong>Disconnected since {clock(link.since)}. What you see may be out of date.</strong> {link.why} Trying
        again…
      </p>
    </div>
  );
}

export function Toasts(): VNode {
  return (
    <div class="toasts" role="status">
      {useStore(toasts).map((toast) => (
        <div key={toast.text} class={`toast tone-${toast.kind === "done" ? "plain" : "warn"}`}>
          <Icon name={toast.kind === "done" ? "check" : "warning"} />
          <p class="prose">
            <Text prose>{toast.text}</Text>
          </p>
          <button type="button" class="icon-button" aria-label="Dismiss" onClick={() => dismiss(toast)}>
            <Icon name="close" />
          </button>
        </div>
      ))}
    </div>
  );
}
