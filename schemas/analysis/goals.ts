export const MOST_GOALS = 100;

const HEADING = /^(?:(#{1,6})\s+(.*)|\*\*([^*]+)\*\*:?|([\p{L} -]{1,30}):)$/su;
const ITEM = /^ ?(?:[-*+•]|\d+[.)])\s+(?:\[[ xX]\]\s+)?/;
const GOALS = /\b(goals?|objectives?|aims?|milestones?)\b/i;
const NO_GOALS = /\b(non-?\s?goals?|not goals|scope|constraints?)\b/i;

interface Section {
  /** Its heading, after those that it is under. */
  path: string[];
  lines: string[];
}

/** The goals in a `PROJECT.md`: what stands under a heading that says so, or with none, all but scope and constraints. */
export function goalsIn(project: string): string[] {
  const isExcluded = (title: string): boolean => NO_GOALS.test(title) && !/^\W*goals?\b/i.test(title);
  const sections = sectionsOf(project).filter(({ path }) => !isExcluded(path.at(-1) ?? ""));
  const named = sections.filter(({ path }) => path.some((title) => GOALS.test(title)));
  return (named.length ? named : sections).flatMap(({ lines }) => entriesOf(lines));
}

function sectionsOf(project: string): Section[] {
  const sections: Section[] = [{ path: [], lines: [] }];
  const above: { level: number; title: string }[] = [];
  for (const line of project.replace(/<!--.*?(-->|$)/gs, "").split(/\r\n?|\n/)) {
    const [isHeading, marks = "#######", ...titles] = line.trimEnd().match(HEADING) ?? [];
    if (isHeading) {
      while ((above.at(-1)?.level ?? 0) >= marks.length) above.pop();
      above.push({ level: marks.length, title: titles.join("") });
      sections.push({ path: above.map(({ title }) => title), lines: [] });
    } else sections.at(-1)?.lines.push(line);
  }
  return sections;
}

/** The items of a list, each with the lines below it, or where there is no list, the paragraphs. */
function entriesOf(lines: string[]): string[] {
  const first = lines.findIndex((line) => ITEM.test(line));
  const entries =
    first < 0
      ? lines.join("\n").split(/\n\s*\n/)
      : lines
          .slice(first)
          .map((line) => line.replace(ITEM, "\0"))
          .join("\n")
          .split("\0");
  return entries.map((entry) => entry.replace(/\s+/g, " ").trim()).filter((entry) => /\p{L}/u.test(entry));
}
