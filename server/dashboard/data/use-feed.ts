import { useEffect, useRef, useState } from "preact/hooks";
import type { InputOf, OutputOf } from "../../../client/operations/operations.ts";
import { messageOf } from "../../../schemas/failure.ts";
import { call, placed } from "./call.ts";
import { type FeedWindow, mayHaveMore, PAGE, windowOf, withEarlier, withLater } from "./feed-window.ts";
import { news } from "./live.ts";
import { follow, whileVisible } from "./stream.ts";

type FeedName = "getTranscript" | "getEvents" | "readChannel";
type ItemOf<Name extends FeedName> = OutputOf<Name>[number];

export interface Feed<Item> {
  window?: FeedWindow<Item>;
  error?: string;
  /** The view sets it while someone has scrolled away from the end. */
  isRead: { current: boolean };
  earlier(): Promise<void>;
  later(): Promise<void>;
  latest(): Promise<void>;
}

/** The last page of a feed, and then what comes. Its component needs a `key` that changes with the input. */
export function useFeed<Name extends FeedName>(name: Name, input: InputOf<Name>): Feed<ItemOf<Name>> {
  type Shown = FeedWindow<ItemOf<Name>>;
  const [window, setWindow] = useState<Shown>();
  const [error, setError] = useState<string>();
  // A jump to the end starts the stream anew.
  const [jumps, setJumps] = useState(0);
  const isRead = useRef(false);
  const turn = useRef(0);
  const last = useRef(0);
  last.current = window?.items.at(-1)?.seq ?? 0;

  async function load(paging: object, next: (page: ItemOf<Name>[], known: Shown) => Shown): Promise<void> {
    const own = ++turn.current;
    try {
      const page = await call(name, { ...input, ...paging, limit: PAGE });
      if (own !== turn.current) return;
      setWindow((known) => next(page, known ?? windowOf([])));
      setError(undefined);
    } catch (failure) {
      if (own === turn.current) setError(messageOf(failure));
    }
  }
  const latest = (): Promise<void> => load({}, windowOf).then(() => setJumps((count) => count + 1));

  useEffect(() => {
    if (window) return;
    latest();
    return news.subscribe(() => news.value.length === 0 && latest());
  }, [Boolean(window)]);

  const isFollowing = Boolean(window && !window.hasLater);
  useEffect(() => {
    if (!isFollowing) return;
    return whileVisible((signal) =>
      follow<ItemOf<Name>>(placed(name, input).path, {
        ...{ signal, after: last.current, onOpen: () => setError(undefined), onLost: setError },
        onItems: (items) =>
          setWindow((known) => (known && !known.hasLater ? withLater(known, items, isRead.current) : known)),
      }),
    );
  }, [isFollowing, jumps]);

  return {
    ...{ window, error, isRead, latest },
    earlier: () => load({ before: window?.items[0]?.seq }, (page, known) => withEarlier(known, page)),
    later: () =>
      load({ after: last.current }, (page, known) => ({
        ...withLater(known, page, false),
        hasLater: mayHaveMore(page),
      })),
  };
}
