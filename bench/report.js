// A row is `{ measure, unit, samples, targets }`. `samples` has a list of numbers for each thing that was measured, by
// its name. `targets` is a list of what `atMost` and `atLeast` return.
import { median } from "../test/support/rig.js";

export function printRow({ measure, unit, samples, targets = [] }) {
  console.log(`\n${measure}`);
  for (const [name, values] of Object.entries(samples)) {
    const spread = values.length > 1 ? `(${shown(Math.min(...values))} to ${shown(Math.max(...values))})` : "";
    console.log(`  ${name.padEnd(52)} ${shown(median(values)).padStart(8)} ${unit} ${spread}`.trimEnd());
  }
  for (const { what, ratio, goal, isMet } of targets)
    console.log(`  ${isMet ? "met   " : "MISSED"} ${what}: ${shown(ratio)}, wanted ${goal}`);
}

export const atMost = (most, ratio, what) => ({
  what,
  ratio,
  goal: `at most ${most}`,
  isMet: ratio > 0 && ratio <= most,
});
export const atLeast = (least, ratio, what) => ({ what, ratio, goal: `at least ${least}`, isMet: ratio >= least });

/** That the median of `name` is at most this many times the least median among `others`. */
export function within(most, samples, name, others) {
  const [best] = others.toSorted((a, b) => median(samples[a]) - median(samples[b]));
  return atMost(most, median(samples[name]) / median(samples[best]), `${name} against ${best}`);
}

/** From a list of rounds, each with a number by name, or with several of which `key` picks one. */
export function samplesOf(rounds, key) {
  const valuesOf = (name) => rounds.map((round) => (key === undefined ? round[name] : round[name][key]));
  return Object.fromEntries(Object.keys(rounds[0]).map((name) => [name, valuesOf(name)]));
}

function shown(value) {
  return value.toLocaleString("en-US", value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
}
