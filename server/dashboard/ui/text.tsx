import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { useMost } from "../data/whole.ts";
import { count } from "./format.ts";

/** What would be invisible, or would reorder the text around it. */
const HIDDEN = /([^\P{Cc}\n\t]|[\p{Cf}\u2028\u2029])/u;
/** Prose needs its joiners and its marks of direction. */
const HIDDEN_IN_PROSE = /([^\P{Cc}\n\t\r]|[\u202A-\u202E\u2066-\u2069\u{E0001}])/u;
const LEAD = /^(?!- |\d+\. ).{1,300}(?=\n(- |1\. ))/;
const CHARS_PER_LINE = 200;
const MORE_CHARS = 100_000;

/** Someone else's text, with each hidden character spelled out. */
export function Text({ children, prose }: { children: string; prose?: boolean }): VNode {
  const parts = children.split(prose ? HIDDEN_IN_PROSE : HIDDEN);
  return <>{parts.map((part, index) => (index % 2 ? <span class="hidden-character">{nameOf(part)}</span> : part))}</>;
}

interface LongTextProps {
  children: string;
  /** How many are shown at first. */
  lines?: number;
  prose?: boolean;
  /** The end is what matters, as of a command's output. */
  fromEnd?: boolean;
}

/** A block of text of any length, which shows more of itself when asked. */
export function LongText({ children, lines = 12, prose, fromEnd }: LongTextProps): VNode {
  const [more, setMore] = useState(useMost(0));
  const text = children.trimEnd();
  // A button is not worth it for the last few lines.
  const isShort = lengthOf(Math.ceil(lines * 1.5), text, fromEnd) === text.length;
  const size = isShort ? text.length : Math.min(text.length, more + lengthOf(lines, text, fromEnd));
  const shown = fromEnd ? text.slice(text.length - size) : text.slice(0, size);
  const button = size < text.length && (
    <button type="button" class="link more" onClick={() => setMore(more + MORE_CHARS)}>
      Show {fromEnd ? "earlier" : "more"} ({count(text.length - size)} characters)
    </button>
  );
  return (
    <div class="long-text">
      {fromEnd && button}
      {prose ? (
        <Paragraphs text={shown} />
      ) : (
        <div class="code">
          <Text>{shown}</Text>
        </div>
      )}
      {!fromEnd && button}
    </div>
  );
}

/** A line that leads a list is set as its heading. No character is taken as markup. */
function Paragraphs({ text }: { text: string }): VNode {
  return (
    <>
      {text.split(/\n\n+/).map((paragraph) => {
        const [lead = ""] = paragraph.match(LEAD) ?? [];
        return (
          <p class="prose">
            {lead && (
              <strong>
                <Text prose>{lead}</Text>
              </strong>
            )}
            <Text prose>{paragraph.slice(lead.length)}</Text>
          </p>
        );
      })}
    </>
  );
}

/** A link if the address is of the web, and else only its words. */
export function WebLink({ url, children }: { url: string; children: ComponentChildren }): VNode {
  if (!/^https?:\/\//i.test(url)) return <span>{children}</span>;
  return (
    <a href={url} target="_blank" rel="noreferrer">
      {children}
    </a>
  );
}

function lengthOf(lines: number, text: string, fromEnd?: boolean): number {
  const most = lines * CHARS_PER_LINE;
  const kept = fromEnd ? text.slice(-most).split("\n").slice(-lines) : text.slice(0, most).split("\n", lines);
  return kept.join("\n").length;
}

function nameOf(character: string): string {
  return character === "\r" ? "CR" : `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`;
}
