import { createContext } from "preact";
import { useContext } from "preact/hooks";

/** True on a page with no script, where nothing can wait behind a button. */
export const Whole = createContext(false);

/** How much to draw: `some`, or all that there is. */
export function useMost(some: number): number {
  return useContext(Whole) ? Number.POSITIVE_INFINITY : some;
}
