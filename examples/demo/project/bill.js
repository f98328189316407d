/** Adds a tip, given in percent, to an amount in cents. */
export function withTip(cents, percent) {
  return cents + Math.round((cents * percent) / 100);
}

/** Splits an amount in cents between people, and returns each one's share. */
export function split(cents, people) {
  if (!Number.isInteger(people) || people < 1) throw new RangeError("people must be a whole number above 0");
  return Array(people).fill(Math.round(cents / people));
}
