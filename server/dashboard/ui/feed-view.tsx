import { Component, type ComponentChildren, type VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Feed } from "../data/use-feed.ts";
import { Icon } from "./icon.tsx";
import { Loading, Problem } from "./states.tsx";

const NEAR_END_PX = 40;

interface FeedViewProps<Item> {
  label: string;
  feed: Feed<Item>;
  empty: VNode;
  /** Called once for each record. */
  draw(item: Item): ComponentChildren;
}

/** A feed that scrolls. It stays at its end as records come, or at the place where someone is reading. */
export function FeedView<Item extends { seq: number }>({ label, feed, empty, draw }: FeedViewProps<Item>): VNode {
  const { window, error, isRead } = feed;
  const box = useRef<HTMLDivElement>(null);
  const anchor = useRef<{ row: HTMLElement; top: number } | undefined>(undefined);
  const [isAway, setAway] = useState(false);

  function notePlace(): void {
    if (!box.current) return;
    const { scrollTop, scrollHeight, clientHeight } = box.current;
    const row = [...box.current.querySelectorAll<HTMLElement>(".feed-row")].find((it) => it.offsetTop >= scrollTop);
    anchor.current = row && { row, top: row.offsetTop - scrollTop };
    isRead.current = scrollHeight - scrollTop - clientHeight > NEAR_END_PX || Boolean(window?.hasLater);
    setAway(isRead.current);
  }
  useLayoutEffect(() => {
    if (!box.current) return;
    const { row, top = 0 } = anchor.current ?? {};
    if (!isRead.current) box.current.scrollTop = box.current.scrollHeight;
    else if (row?.isConnected) box.current.scrollTop = row.offsetTop - top;
  }, [window]);

  function turn(page: () => Promise<void>): void {
    notePlace();
    isRead.current = true;
    box.current?.focus({ preventScroll: true });
    page();
  }
  function jump(): void {
    isRead.current = false;
    box.current?.focus({ preventScroll: true });
    if (window?.hasLater) feed.latest();
    else box.current?.scrollTo({ top: box.current.scrollHeight });
  }
  return (
    <div class="feed">
      {error && <Problem onRetry={feed.latest}>{error}</Problem>}
      <div
        class="feed-box"
        ref={box}
        role="log"
        aria-live="off"
        aria-label={label}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard has no other way to scroll it
        tabIndex={0}
        onScroll={notePlace}
        onClickCapture={() => requestAnimationFrame(notePlace)}
      >
        {!window && !error && <Loading />}
        {window?.hasEarlier && (
          <button type="button" class="show-more" onClick={() => turn(feed.earlier)}>
            Show earlier
          </button>
        )}
        {window?.items.length === 0 && empty}
        {window?.items.map((item) => (
          <Row key={item.seq} draw={() => draw(item)} />
        ))}
        {window?.hasLater && (
          <button type="button" class="show-more" onClick={() => turn(feed.later)}>
            Show later
          </button>
        )}
      </div>
      {(isAway || window?.hasLater) && (
        <button type="button" class="button feed-jump" onClick={jump}>
          <Icon name="down" />
          Latest
        </button>
      )}
    </div>
  );
}

/** A record never changes. */
class Row extends Component<{ draw(): ComponentChildren }> {
  override shouldComponentUpdate(): boolean {
    return false;
  }

  override render(): VNode {
    return <div class="feed-row">{this.props.draw()}</div>;
  }
}
