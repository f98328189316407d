import { useState } from "preact/hooks";
import { recall, save } from "./saved.ts";

/** Text that someone is writing. It outlasts its box, a reload and a new sign-in, until the tab is closed. */
export function useDraft(name: string): [string, (text: string) => void] {
  const [typed, setTyped] = useState<{ name: string; text: string }>();
  const write = (text: string): void => {
    save("sessionStorage", `draft.${name}`, text);
    setTyped({ name, text });
  };
  return [typed?.name === name ? typed.text : (recall("sessionStorage", `draft.${name}`) ?? ""), write];
}
