import * as z from "zod";

const FIRST_GAP_MS = 250;
const LONGEST_GAP_MS = 2000;
const HALF_LIFE_MS = 5000;
/** A shorter gap is not worth a write for each request. */
const LEAST_GAP_MS = 2;

/** How fast the fleet may ask one provider. Times are milliseconds since 1970. */
export const Pace = z.object({
  /** No request goes out before this. */
  nextAt: z.number(),
  /** When the last 429 was heeded, when its pause ends, and the gap between requests from then on. */
  slowedAt: z.number(),
  resumesAt: z.number(),
  gapMs: z.number(),
});
export type Pace = z.infer<typeof Pace>;

export const UNHINDERED: Pace = { nextAt: 0, slowedAt: 0, resumesAt: 0, gapMs: 0 };

/** The pace once a request has gone out at `now`. */
export function afterRequest(pace: Pace, now: number, perMinute = Number.POSITIVE_INFINITY): Pace {
  const gapMs = Math.max(gapAt(pace, now), 60_000 / perMinute);
  return gapMs ? { ...pace, nextAt: now + gapMs } : pace;
}

/** Everyone pauses, and then goes at half the speed. Requests that were out together count as one 429. */
export function afterRefusal(pace: Pace, now: number, sentAt: number, pauseMs: number): Pace {
  const isNews = sentAt > pace.slowedAt;
  const resumesAt = Math.max(pace.resumesAt, now + pauseMs);
  const gapMs = isNews ? Math.min(Math.max(2 * gapAt(pace, now), FIRST_GAP_MS), LONGEST_GAP_MS) : pace.gapMs;
  return { nextAt: Math.max(pace.nextAt, resumesAt), slowedAt: isNews ? now : pace.slowedAt, resumesAt, gapMs };
}

function gapAt({ gapMs, resumesAt }: Pace, now: number): number {
  const gap = gapMs / 2 ** (Math.max(0, now - resumesAt) / HALF_LIFE_MS);
  return gap < LEAST_GAP_MS ? 0 : gap;
}
