import { meanOf, sum } from "../figures.ts";

/** A figure with its 95% confidence interval, which one value alone does not have. */
export interface Estimate {
  value: number;
  low: number | null;
  high: number | null;
}

const Z = 1.96;
/** Student's t at 97.5%, from one degree of freedom on. */
const T = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228];

/** Wilson's interval, for each task's share of its runs. Repeats of a task are alike, so they do not narrow it. */
export function rateOf(shares: number[]): Estimate | null {
  if (shares.length === 0) return null;
  const [value, weight] = [meanOf(shares), Z ** 2 / shares.length];
  const middle = (value + weight / 2) / (1 + weight);
  const reach = Math.sqrt(weight * value * (1 - value) + weight ** 2 / 4) / (1 + weight);
  return { value, low: value && Math.max(0, middle - reach), high: value < 1 ? Math.min(1, middle + reach) : 1 };
}

/** Student's interval, for amounts that cannot be below zero. */
export function averageOf(amounts: number[]): Estimate | null {
  if (amounts.length === 0) return null;
  const [value, freedom] = [meanOf(amounts), amounts.length - 1];
  if (freedom === 0) return { value, low: null, high: null };
  const variance = sum(amounts.map((amount) => (amount - value) ** 2)) / freedom;
  const reach = (T[freedom - 1] ?? Z + 2.65 / freedom) * Math.sqrt(variance / amounts.length);
  return { value, low: Math.max(0, value - reach), high: value + reach };
}

/** The sign test: how likely a fair coin is to win at least this often. */
export function chanceOf(wins: number, losses: number): number {
  const tosses = wins + losses;
  let [chance, logTerm] = [0, -tosses * Math.LN2];
  for (let lost = 0; lost <= losses; lost++) {
    chance += Math.exp(logTerm);
    logTerm += Math.log((tosses - lost) / (lost + 1));
  }
  return Math.min(1, chance);
}
