export const PAGE = 100;
export const MOST_SHOWN = 300;
/** The server cuts a page short for its size, but never one that is smaller than this. */
const LARGE_PAGE_CHARS = 1024 * 1024;

/** The part of a feed that is on the page. With `hasLater`, it does not follow the feed's end. */
export interface FeedWindow<Item> {
  items: Item[];
  hasEarlier: boolean;
  hasLater: boolean;
}

type Numbered = { seq: number };

export function windowOf<Item>(page: Item[]): FeedWindow<Item> {
  return { items: page, hasEarlier: mayHaveMore(page), hasLater: false };
}

export function withEarlier<Item extends Numbered>(window: FeedWindow<Item>, page: Item[]): FeedWindow<Item> {
  const first = window.items[0]?.seq ?? Number.POSITIVE_INFINITY;
  const all = [...page.filter(({ seq }) => seq < first), ...window.items];
  return {
    items: all.slice(0, MOST_SHOWN),
    hasEarlier: mayHaveMore(page),
    hasLater: window.hasLater || all.length > MOST_SHOWN,
  };
}

/** A full window lets go of its oldest records, unless someone is reading there. Then it stops following. */
export function withLater<Item extends Numbered>(
  window: FeedWindow<Item>,
  later: Item[],
  isRead: boolean,
): FeedWindow<Item> {
  const all = [...window.items, ...later.filter(({ seq }) => seq > (window.items.at(-1)?.seq ?? 0))];
  if (all.length <= MOST_SHOWN) return { ...window, items: all };
  return isRead
    ? { ...window, items: all.slice(0, MOST_SHOWN), hasLater: true }
    : { ...window, items: all.slice(-MOST_SHOWN), hasEarlier: true };
}

export function mayHaveMore(page: unknown[]): boolean {
  return page.length >= PAGE || JSON.stringify(page).length > LARGE_PAGE_CHARS;
}
