import type { Command } from "commander";
import { command } from "../define.ts";

const REF = "a commit, branch or tag (default: HEAD)";
const RULES = "use the waggle.yaml of this commit, such as the base branch (default: the working tree's)";

const evidence = () => import("../commands/evidence.ts");

export function addEvidence(program: Command): void {
  command(
    program,
    "check",
    "Apply the policy and the checks to HEAD, with no model and no servers",
    "check --base main",
  )
    .option("--base <ref>", "what the change will be merged into (default: the default branch, or the parent)")
    .option("--rules <ref>", RULES)
    .option("--allow-removals", "accept that the change removes or skips tests")
    .option("--sign", "sign the result, and add it to the commit's note")
    .option("--out <folder>", "write the checks' output and screenshots there")
    .action(async (options) => (await import("../commands/check.ts")).check(options));
  withKeys(command(program, "verify", "Check a commit's signed evidence, offline", "verify waggle/fix-the-k3x9"))
    .option("--base <ref>", "demand that it covers all that the commit has beyond this one")
    .option("--rules <ref>", RULES)
    .action(async (ref, options) => (await evidence()).verify(ref, options));

  const group = command(program, "evidence", "Show and share signed evidence", "evidence show", { reports: false });
  withKeys(command(group, "show", "Print the statements in a commit's note", "evidence show main")).action(
    async (ref, options) => (await evidence()).show(ref, options),
  );
  const moves = {
    push: "Add a commit's evidence to a remote's notes",
    fetch: "Bring a commit's evidence from a remote",
  };
  for (const direction of ["push", "fetch"] as const) {
    command(group, direction, moves[direction], `evidence ${direction} main`)
      .argument("[ref]", REF)
      .option("--remote <name>", "the remote (default: origin)")
      .action(async (ref, options) => (await evidence()).move(direction, ref, options));
  }
  command(group, "key", "Print the public key that verifies this home's evidence", "evidence key > waggle.pem").action(
    async (options) => (await evidence()).key(options),
  );
}

function withKeys(added: Command): Command {
  return added
    .argument("[ref]", REF)
    .option("--key <file>", "trust only the keys in this PEM file; may be repeated", (file, files: string[] = []) => [
      ...files,
      file,
    ]);
}
