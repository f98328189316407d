import type { ComponentChildren, VNode } from "preact";
import { connection } from "../data/live.ts";
import { useStore } from "../data/store.ts";
import type { Query } from "../data/use-query.ts";
import { Icon, type IconName } from "./icon.tsx";
import type { Tone } from "./marks.ts";

interface LoadedProps<Data> {
  query: Query<Data>;
  children(data: Data): ComponentChildren;
}

/** A query's data, or why there is none. Data that could not be refreshed says so. */
export function Loaded<Data>({ query: { data, error, retry }, children }: LoadedProps<Data>): VNode {
  // The page's banner speaks for all that a lost connection has left stale.
  const isLost = useStore(connection).state === "lost";
  return (
    <>
      {error && (data === undefined || !isLost) && (
        <Problem onRetry={retry}>
          {data !== undefined && "What is shown may be out of date. "}
          {error.message}
        </Problem>
      )}
      {data === undefined ? !error && <Loading /> : children(data)}
    </>
  );
}

export function Loading(): VNode {
  return (
    <div class="loading" role="status" aria-label="Loading">
      <span />
      <span />
      <span />
    </div>
  );
}

export function Problem({ children, onRetry }: { children: ComponentChildren; onRetry?(): void }): VNode {
  return (
    <div class="note tone-bad" role="alert">
      <Icon name="cross" />
      <div class="prose">{children}</div>
      {onRetry && (
        <button type="button" class="link" onClick={onRetry}>
          Try again
        </button>
      )}
    </div>
  );
}

export function Note({ tone = "warn", children }: { tone?: Tone; children: ComponentChildren }): VNode {
  return (
    <div class={`note tone-${tone}`}>
      <Icon name={tone === "plain" ? "dot" : "warning"} />
      <div class="prose">{children}</div>
    </div>
  );
}

export function Empty({
  icon,
  title,
  children,
}: {
  icon: IconName;
  title: string;
  children?: ComponentChildren;
}): VNode {
  return (
    <div class="empty">
      <Icon name={icon} />
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}
