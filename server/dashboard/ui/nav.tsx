import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

interface NavProps {
  class: string;
  label: string;
  /** Changes with the link that has `aria-current`. */
  current: string | undefined;
  children: ComponentChildren;
}

/** Links that may scroll. It keeps the current one in sight, and does not move the page. */
export function Nav({ class: name, label, current, children }: NavProps): VNode {
  const nav = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    const box = nav.current?.getBoundingClientRect();
    const link = nav.current?.querySelector("[aria-current]")?.getBoundingClientRect();
    if (!box || !link) return;
    const isOutside = link.top < box.top || link.bottom > box.bottom;
    nav.current?.scrollBy(link.x + link.width / 2 - (box.x + box.width / 2), isOutside ? link.y - box.y : 0);
  }, [current]);
  return (
    <nav ref={nav} class={name} aria-label={label}>
      {children}
    </nav>
  );
}
