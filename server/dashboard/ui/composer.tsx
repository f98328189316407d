import type { ComponentChildren, VNode } from "preact";
import { useRef } from "preact/hooks";
import { useAction } from "../data/use-action.ts";
import { useDraft } from "../data/use-draft.ts";
import { Button, type Entries, submitting, TextBox } from "./form.tsx";
import { Problem } from "./states.tsx";

interface ComposerProps {
  label: string;
  /** Names the draft. */
  name: string;
  onSend(text: string, entries: Entries): Promise<unknown>;
  /** Further fields. */
  children?: ComponentChildren;
}

/** A box to write in and send from. The text stays until it has been sent. */
export function Composer({ label, name, onSend, children }: ComposerProps): VNode {
  const [draft, action] = [useDraft(name), useAction()];
  const [text, setText] = draft;
  const typed = useRef(text);
  typed.current = text;
  async function send(entries: Entries): Promise<void> {
    await onSend(text, entries);
    // Whatever was typed meanwhile is the next message.
    if (typed.current.startsWith(text)) setText(typed.current.slice(text.length));
  }
  return (
    <form class="composer" onSubmit={submitting((entries) => text.trim() && action.run(() => send(entries)))}>
      {action.error && <Problem>{action.error}</Problem>}
      <TextBox label={label} placeholder={label} draft={draft} rows={1} hidesLabel />
      {children}
      <Button kind="primary" isOff={action.isPending || !text.trim()}>
        Send
      </Button>
    </form>
  );
}
