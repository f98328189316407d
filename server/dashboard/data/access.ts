import { createContext } from "preact";
import { useContext } from "preact/hooks";

export const CanChange = createContext(false);

/** False for a viewer, who is shown no control that changes anything. */
export function useCanChange(): boolean {
  return useContext(CanChange);
}
