import type { ComponentChildren, InputHTMLAttributes, VNode } from "preact";
import { useId } from "preact/hooks";

interface FieldProps extends Pick<InputHTMLAttributes, "placeholder" | "required" | "min" | "step" | "autofocus"> {
  label: string;
  name: string;
  type?: "text" | "number";
  hint?: string;
  suggestions?: string[];
}

/** It keeps its own value, which `FormData` reads. */
export function Field({ label, hint, suggestions, type = "text", ...input }: FieldProps): VNode {
  const id = useId();
  const own = { id, list: suggestions && `${id}-list`, "aria-describedby": hint && `${id}-hint`, type };
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input autocomplete="off" {...(own as object)} {...input} />
      {hint && <small id={`${id}-hint`}>{hint}</small>}
      {suggestions && (
        <datalist id={`${id}-list`}>
          {suggestions.map((value) => (
            <option key={value} value={value} />
          ))}
        </datalist>
      )}
    </div>
  );
}

export function Checkbox({ name, children }: { name: string; children: ComponentChildren }): VNode {
  return (
    <label class="checkbox">
      <input type="checkbox" name={name} />
      {children}
    </label>
  );
}

interface TextBoxProps {
  label: string;
  draft: [string, (text: string) => void];
  placeholder?: string;
  rows?: number;
  /** A placeholder says the same. */
  hidesLabel?: boolean;
}

/** Ctrl-Enter submits its form. */
export function TextBox({ label, draft: [text, setText], hidesLabel, rows = 2, placeholder }: TextBoxProps): VNode {
  const id = useId();
  return (
    <div class="field">
      <label for={id} class={hidesLabel ? "unseen" : undefined}>
        {label}
      </label>
      <textarea
        {...{ id, rows, placeholder }}
        value={text}
        onInput={({ currentTarget }) => setText(currentTarget.value)}
        onKeyDown={({ key, ctrlKey, metaKey, currentTarget }) => {
          if (key === "Enter" && (ctrlKey || metaKey)) currentTarget.form?.requestSubmit();
        }}
      />
    </div>
  );
}

interface ButtonProps {
  kind?: "primary" | "danger";
  /** It keeps the focus, which a disabled button would lose. */
  isOff?: boolean;
  /** Left out, it submits its form. */
  onClick?(): void;
  children: ComponentChildren;
}

export function Button({ kind, isOff, onClick, children }: ButtonProps): VNode {
  return (
    <button
      type={onClick ? "button" : "submit"}
      class={`button ${kind ?? ""}`}
      aria-disabled={isOff}
      onClick={(event) => (isOff ? event.preventDefault() : onClick?.())}
    >
      {children}
    </button>
  );
}

/** A form's fields as an operation takes them: one that is empty is left out. */
export class Entries {
  readonly #data: FormData;

  constructor(form: HTMLFormElement) {
    this.#data = new FormData(form);
  }

  text(name: string): string | undefined {
    return String(this.#data.get(name) ?? "").trim() || undefined;
  }

  number(name: string): number | undefined {
    return this.text(name) === undefined ? undefined : Number(this.text(name));
  }

  flag(name: string): true | undefined {
    return this.#data.has(name) || undefined;
  }
}

export function submitting(work: (entries: Entries) => unknown): (event: Event) => void {
  return (event) => {
    event.preventDefault();
    work(new Entries(event.currentTarget as HTMLFormElement));
  };
}
