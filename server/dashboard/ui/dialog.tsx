import type { ComponentChildren, VNode } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { useAction } from "../data/use-action.ts";
import { Button, type Entries, submitting } from "./form.tsx";
import { Problem } from "./states.tsx";

interface DialogProps {
  title: string;
  /** The words of the button that acts. */
  verb: string;
  isDanger?: boolean;
  /** The dialog closes once this has succeeded, and shows its error otherwise. */
  onSubmit(entries: Entries): Promise<unknown>;
  onClose(): void;
  children: ComponentChildren;
}

/** A modal form. With no field, the focus starts on the button that does nothing. */
export function Dialog({ title, verb, isDanger, onSubmit, onClose, children }: DialogProps): VNode {
  const [dialog, id, action] = [useRef<HTMLDialogElement>(null), useId(), useAction()];
  useLayoutEffect(() => dialog.current?.showModal(), []);
  // The browser gives the focus back only to a dialog's opener if the dialog is closed before it is removed.
  const close = (): void => dialog.current?.close();
  return (
    <dialog ref={dialog} class="dialog" aria-labelledby={id} onClose={onClose}>
      <form onSubmit={submitting((entries) => action.run(() => onSubmit(entries).then(close)))}>
        <h2 id={id}>{title}</h2>
        {children}
        {action.error && <Problem>{action.error}</Problem>}
        <footer class="buttons">
          <Button onClick={close}>Back</Button>
          <Button kind={isDanger ? "danger" : "primary"} isOff={action.isPending}>
            {action.isPending ? "Working…" : verb}
          </Button>
        </footer>
      </form>
    </dialog>
  );
}
