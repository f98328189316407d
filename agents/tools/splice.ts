export interface Span {
  start: number;
  end: number;
}

/** Where `old` is: exactly, or else ignoring line endings and trailing space. Spans may overlap. */
export function findSpans(text: string, old: string): Span[] {
  const exact = startsOf(text, old).map((start) => ({ start, end: start + old.length }));
  const spans = exact.length ? exact : looseSpans(text, old);
  // A match that begins with a line break has all of it.
  return spans.map(({ start, end }) => ({
    start: start > 0 && text.startsWith("\r\n", start - 1) ? start - 1 : start,
    end,
  }));
}

/** Replaces each span. Lines that the replacement leaves alone keep their bytes, and new lines end as their neighbours do. */
export function splice(text: string, spans: Span[], old: string, replacement: string): string {
  const parts: string[] = [];
  let done = 0;
  for (const span of spans) {
    if (span.start < done) continue;
    const matched = text.slice(span.start, span.end);
    const isAboutEndings = matched === old && old.includes("\r");
    parts.push(text.slice(done, span.start));
    parts.push(isAboutEndings ? replacement : rewrite(matched, old, replacement, () => endingAt(text, span.start)));
    done = span.end;
  }
  return parts.join("") + text.slice(done);
}

export function lineNumbers(text: string, spans: Span[]): number[] {
  let [line, next] = [1, text.indexOf("\n")];
  return spans.map(({ start }) => {
    for (; next >= 0 && next < start; next = text.indexOf("\n", next + 1)) line++;
    return line;
  });
}

function startsOf(text: string, wanted: string): number[] {
  const starts: number[] = [];
  for (let at = text.indexOf(wanted); at >= 0; at = text.indexOf(wanted, at + 1)) starts.push(at);
  return starts;
}

function looseSpans(text: string, old: string): Span[] {
  const wanted = old.split("\n");
  const last = wanted.at(-1) ?? "";
  const lines = text.split("\n");
  const bare = lines.map((line) => line.trimEnd());
  const [first = "", ...rest] = wanted.map((line) => line.trimEnd());
  const spans: Span[] = [];
  for (let index = 0, offset = 0; index + rest.length < lines.length; offset += (lines[index++]?.length ?? 0) + 1) {
    const [opening = "", closing = ""] = [bare[index], lines[index + rest.length]];
    if (!old.trim() || !opening.endsWith(first)) continue;
    const start = offset + opening.length - first.length;
    if (rest.length === 0) {
      spans.push({ start, end: start + first.length });
      continue;
    }
    const endsRight = closing.startsWith(last) || closing.trimEnd() === last.trimEnd();
    if (!endsRight || !rest.slice(0, -1).every((line, step) => bare[index + 1 + step] === line)) continue;
    const closingAt = lines.slice(index, index + rest.length).reduce((sum, line) => sum + line.length + 1, offset);
    spans.push({ start, end: closingAt + (closing.startsWith(last) ? last : last.trimEnd()).length });
  }
  return spans;
}

function rewrite(matched: string, old: string, replacement: string, localEnding: () => string): string {
  const [before, after] = [old.split(/\r?\n/), replacement.split(/\r?\n/)];
  const [lines, endings] = [matched.split(/\r?\n/), matched.match(/\r?\n/g) ?? []];
  const origins = originsOf(before, after);
  let ending = endings[0];
  const rewritten = after.map((line, index) => {
    const origin = origins[index] ?? -1;
    if (index === after.length - 1)
      return origin === before.length - 1 && before[origin] === line ? lines[origin] : line;
    ending = endings[origin] ?? ending ?? localEnding();
    return (before[origin] === line ? lines[origin] : line) + ending;
  });
  return rewritten.join("");
}

/** For each new line, the old line that it is or replaces, or -1. */
function originsOf(before: string[], after: string[]): number[] {
  let next = 0;
  return after.map((line, index) => {
    const found = line.trim() ? before.indexOf(line, next) : before[next] === line ? next : -1;
    if (found >= 0) next = found + 1;
    else if (next < before.length && after.indexOf(before[next] ?? "", index) < 0) return next++;
    return found;
  });
}

/** The ending of the line at `position`, or of the one before if it has none. */
function endingAt(text: string, position: number): string {
  const next = text.indexOf("\n", position);
  const at = next >= 0 ? next : text.lastIndexOf("\n");
  return text[at - 1] === "\r" ? "\r\n" : "\n";
}
