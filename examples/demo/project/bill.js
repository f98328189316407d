/** Adds a tip, given in percent, to an amount in cents. */
export function withTip(cents, percent) {
  return cents + Math.round((cents * percent) / 100);
}

/** Splits an amount in cents between people, and returns each one's share. The shares add up to the amount. */
export function split(cents, people) {
  if (!Number.isInteger(people) || people < 1) throw new RangeError("people must be a whole number above 0");
  const share = Math.floor(cents / people);
  return Array.from({ length: people }, (_, index) => share + (index < cents % people ? 1 : 0));
}
