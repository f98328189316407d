import { type Command, InvalidArgumentError } from "commander";
import { DEFAULT_POOL } from "../schemas/names.ts";

export const RUN = "a run's id, or a unique prefix of one";
export const LATEST_RUN = `${RUN} (default: this repository's latest run)`;

/** Adds a command with an example in its help, and with `--json` if it reports. */
export function command(
  parent: Command,
  name: string,
  description: string,
  example: string,
  { reports = true } = {},
): Command {
  const added = parent.command(name).description(description).addHelpText("after", `\nExample:\n  waggle ${example}`);
  return reports ? added.option("--json", "print the result as JSON") : added;
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${least} to ${most}.`);
  };
}

export function withSpending(added: Command): Command {
  return added
    .option("--model <provider/name>", "one model for every tier")
    .option("--budget <usd>", "the most that the whole run may spend", dollars)
    .option("--max-calls <count>", "the most model calls that the whole run may make", wholeNumber(1, 1_000_000));
}

export function dollars(text: string): number {
  if (!/^\$?\d*\.?\d+$/.test(text) || !Number(text.replace("$", "")))
    throw new InvalidArgumentError("Expected dollars above 0, such as 2.50.");
  return Number(text.replace("$", ""));
}

export function withLimits(added: Command): Command {
  return withSpending(added)
    .option("--tolerate-base", "accept failures that the base has too")
    .option("-y, --yes", "give approvals, and take the recommended option")
    .option("--detach", "return once the run has started");
}

export function names(text: string, earlier: string[] = []): string[] {
  return [
    ...earlier,
    ...text
      .split(",")
      .map((name) => name.trim())
      .filter(Boolean),
  ];
}

export function withPool(added: Command): Command {
  return added.option("--pool <name>", `the pool of workers (default: ${DEFAULT_POOL})`);
}
