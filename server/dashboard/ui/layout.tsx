import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { useMost } from "../data/whole.ts";
import { count, NONE } from "./format.ts";

interface Titled {
  title: string;
  /** Goes on the other side of the title. */
  aside?: ComponentChildren;
  children?: ComponentChildren;
}

export function PageHead({ title, aside }: Titled): VNode {
  return (
    <header class="page-head">
      <h1>{title}</h1>
      {aside}
    </header>
  );
}

/** With `flush`, its content reaches its edges, as a table does. */
export function Card({ title, aside, flush, children }: Titled & { flush?: boolean }): VNode {
  return (
    <section class="card">
      <header class="card-head">
        <h2>{title}</h2>
        {aside && <div class="card-aside">{aside}</div>}
      </header>
      <div class={flush ? "card-flush" : "card-body"}>{children}</div>
    </section>
  );
}

/** A region that may scroll, and so takes the keyboard's focus. */
export function Scroller({ label, children }: { label: string; children: ComponentChildren }): VNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard has no other way to scroll it
    <section class="scroller" tabIndex={0} aria-label={label}>
      {children}
    </section>
  );
}

export function Stat({ title, aside, children }: Titled): VNode {
  return (
    <div class="stat">
      <dt>{title}</dt>
      <dd class={children === NONE ? "stat-value muted" : "stat-value"}>{children}</dd>
      {aside && <dd class="stat-note">{aside}</dd>}
    </div>
  );
}

/** Labels with their values. One with no value is left out. */
export function Facts({ of }: { of: Record<string, ComponentChildren> }): VNode {
  const given = Object.entries(of).filter(([, value]) => value);
  return (
    <dl class="facts">
      {given.map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** Decoration for a figure that stands beside it. */
export function Bar({ share, tone = "accent" }: { share: number; tone?: string }): VNode {
  return (
    <svg class={`bar tone-${tone}`} aria-hidden="true">
      <rect width={`${Math.min(1, share || 0) * 100}%`} height="100%" rx="3" />
    </svg>
  );
}

/** The first of a list that may be very long, and a button for more. */
export function useSome<Item>(items: Item[], step: number): [Item[], VNode | null] {
  const [most, setMost] = useState(useMost(step));
  const button = (
    <button type="button" class="show-more" onClick={() => setMost(most + step)}>
      Show more ({count(items.length - most)} left)
    </button>
  );
  return [items.slice(0, most), items.length > most ? button : null];
}
