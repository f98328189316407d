import type { VNode } from "preact";

const RING = "M14 8A6 6 0 1 1 2 8a6 6 0 0 1 12 0Z";

const PATHS = {
  check: `${RING}M5.5 8.2l1.8 1.8 3.2-3.8`,
  shield: "M8 1.8 13.2 3.6v4.2c0 3-2.1 5.3-5.2 6.5C4.9 13.1 2.8 10.8 2.8 7.8V3.6ZM5.7 8l1.7 1.7 3-3.5",
  cross: `${RING}M6 6l4 4m0-4-4 4`,
  warning: "M8 2.2 14.4 13.4H1.6ZM8 6.5v3m0 1.9v.1",
  question: `${RING}M6.3 6.5a1.7 1.7 0 1 1 2.6 1.4c-.6.4-.9.6-.9 1.2m0 2v.1`,
  working: "M14 8a6 6 0 1 1-6-6",
  pause: `${RING}M6.6 6v4m2.8-4v4`,
  stop: `${RING}M3.8 12.2l8.4-8.4`,
  pending: RING,
  skipped: `${RING}M5.5 8h5`,
  dot: `${RING}M8.8 8a.8.8 0 1 1-1.6 0 .8.8 0 0 1 1.6 0Z`,
  inbox: "M2 9l1.8-5.8h8.4L14 9v4H2ZM2 9h3.5l.8 1.6h3.4l.8-1.6H14",
  list: "M5.5 4H14M5.5 8H14M5.5 12H14M2.3 4h.1M2.3 8h.1M2.3 12h.1",
  channel: "M2.5 3h11v8H7.5l-3 2.5V11h-2Z",
  fleet: "M2.5 2.5h11v4.5h-11ZM2.5 9h11v4.5h-11ZM5 4.75h.1M5 11.25h.1",
  chart: "M2.5 2v11.5H14M6 10.5V8m3 2.5V4.5m3 6V6.5",
  plus: "M8 3.5v9M3.5 8h9",
  close: "M4 4l8 8m0-8-8 8",
  search: "M11.5 7a4.5 4.5 0 1 1-9 0 4.5 4.5 0 0 1 9 0ZM10.3 10.3 13.5 13.5",
  theme: `${RING}M8 2v12M8 5h5M8 8h6M8 11h5`,
  leave: "M6.5 2.5H3v11h3.5M7 8h7m-2.5-2.5L14 8l-2.5 2.5",
  chevron: "M6 4l4 4-4 4",
  down: "M8 3v10M4 9l4 4 4-4",
  copy: "M5.5 5.5h8v8h-8ZM10.5 3V2.5h-8v8H3",
};

export type IconName = keyof typeof PATHS;

/** Decoration: the words beside it say the same. */
export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
