/** The most of the working time that one stretch with no work may take up. */
const IDLE_SHARE = 0.08;
const LEAST_IDLE_MS = 1000;

export type Period = { from: number; to: number };

export interface TimeScale {
  /** From 0 to 1. */
  placeOf(time: number): number;
  timeAt(place: number): number;
  isShortened: boolean;
}

/** Time runs evenly while anyone works. A long wait is shortened, or a night's wait for an approval would hide the work. */
export function timeScale(whole: Period, work: Period[]): TimeScale {
  const idle: Period[] = [];
  let reached = whole.from;
  for (const { from, to } of [...work.toSorted((a, b) => a.from - b.from), { from: whole.to, to: whole.to }]) {
    if (from > reached) idle.push({ from: reached, to: from });
    reached = Math.max(reached, to);
  }
  const workingMs = idle.reduce((left, { from, to }) => left - (to - from), whole.to - whole.from);
  const mostMs = Math.max(workingMs * IDLE_SHARE, LEAST_IDLE_MS);
  const long = idle.filter(({ from, to }) => to - from > mostMs);
  const drawnMs = (time: number): number =>
    long.reduce((ms, { from, to }) => {
      const passed = Math.min(Math.max(time - from, 0), to - from);
      return ms - passed * (1 - mostMs / (to - from));
    }, time - whole.from);
  const length = drawnMs(whole.to) || 1;
  const placeOf = (time: number): number => drawnMs(time) / length;
  const corners = [whole.from, ...long.flatMap(({ from, to }) => [from, to]), whole.to];
  function timeAt(place: number): number {
    const from = corners.findLast((time) => placeOf(time) <= place) ?? whole.from;
    const to = corners.find((time) => placeOf(time) > place);
    return to === undefined ? from : from + ((to - from) * (place - placeOf(from))) / (placeOf(to) - placeOf(from));
  }
  return { placeOf, timeAt, isShortened: long.length > 0 };
}
