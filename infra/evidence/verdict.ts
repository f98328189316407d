import type { KeyObject } from "node:crypto";
import type { HomeConfig } from "../../schemas/home-config.ts";
import { isMechanical } from "../../schemas/pipeline-rules.ts";
import type { Settings } from "../../schemas/run-state.ts";
import type { Statement } from "../../schemas/statement.ts";
import { RUN_PREDICATE, Testimony } from "../../schemas/testimony.ts";
import type { Cause, Verdict } from "../../schemas/views/evidence.ts";
import { type Opened, unseal } from "./envelope.ts";
import { shortfallOf } from "./shortfall.ts";

export interface Fault {
  cause: Cause;
  message: string;
}

export interface Demands {
  keys: KeyObject[];
  /** Those of whoever verifies. The ones that the evidence names hold as well. */
  rules: Pick<Settings, "checks" | "policy" | "secrets">;
  config?: Pick<HomeConfig, "secrets">;
  now: number | Date;
  /** The evidence has to cover the whole change since this commit. */
  base?: string;
}

type Trusted = Extract<Opened, { status: "trusted" }>;

/** Judges the `lines` of a commit's note. The latest statement of a run that has checked it decides. */
export function judgeEvidence(
  { commit, tree, lines }: { commit: string; tree: string; lines: string[] },
  demands: Demands,
): Verdict {
  const opened = lines.map((line) => unseal(line, demands.keys));
  const ofRuns = opened.filter((each) => each.status === "trusted").flatMap(withTestimony);
  // To pass over a statement could leave an earlier one standing.
  if (opened.some(isUnreadable))
    return {
      verified: false,
      cause: "short",
      message: "The evidence has a statement that this Waggle cannot read. Upgrade it.",
    };
  const own = ofRuns.filter(({ statement }) => isAbout(statement, commit, tree));
  const sorted = own.toSorted((a, b) => Date.parse(a.testimony.at) - Date.parse(b.testimony.at));
  // A review that only reads counts for its reviewers and its findings, and stands in for no check.
  const checked = sorted.filter(({ testimony: { run, checks } }) => run.pipeline !== "review" || checks.length > 0);
  const latest =
    checked.findLast(({ testimony }) => testimony.change.base === demands.base) ?? checked.at(-1) ?? sorted.at(-1);
  if (!latest || opened.some(({ status }) => status === "altered"))
    return { verified: false, ...whyNone(commit, opened, ofRuns) };

  const { digest, key, testimony } = latest;
  const fault = shortfallOf(
    commit,
    testimony,
    sorted.map((each) => each.testimony),
    demands,
  );
  const message = `The evidence holds for ${commit.slice(0, 12)}, as a change of ${testimony.policy.tier} risk since ${testimony.change.base.slice(0, 12)}.`;
  return { verified: !fault, cause: null, message, ...fault, digest, key, testimony };
}

function isUnreadable(opened: Opened): boolean {
  const statement = opened.status === "trusted" ? opened.statement : undefined;
  return statement?.predicateType === RUN_PREDICATE && !Testimony.safeParse(statement.predicate).success;
}

/** A build or a release says nothing of the checks. */
function withTestimony(trusted: Trusted): (Trusted & { testimony: Testimony })[] {
  const { predicateType, predicate } = trusted.statement;
  const testimony = predicateType === RUN_PREDICATE ? Testimony.safeParse(predicate).data : undefined;
  return testimony && !isMechanical(testimony.run.pipeline) ? [{ ...trusted, testimony }] : [];
}

function isAbout({ subject }: Statement, commit: string, tree: string): boolean {
  return subject.some(({ digest }) => digest.gitCommit === commit && digest.gitTree === tree);
}

function whyNone(commit: string, opened: Opened[], [other]: Trusted[]): Fault {
  const name = commit.slice(0, 12);
  const stranger = opened.find((each) => each.status === "unknown-key");
  if (opened.some(({ status }) => status === "altered"))
    return {
      cause: "altered",
      message: `The evidence for ${name} was altered: a line of its note does not match its signature.`,
    };
  if (other) {
    const about = other.statement.subject[0]?.digest.gitCommit?.slice(0, 12);
    return { cause: "other-commit", message: `The evidence in the note of ${name} is for another commit, ${about}.` };
  }
  if (stranger) {
    const key = stranger.key.replace(/\W/g, "").slice(0, 16) || "that has no id";
    const fix = "If you trust it, pass its public key with --key, or name it under trustedKeys in config.yaml.";
    return { cause: "unknown-key", message: `The evidence for ${name} is signed by an unknown key, ${key}. ${fix}` };
  }
  const fix = "If it was made elsewhere: waggle evidence fetch\nFor a commit of your own: waggle check --sign";
  return { cause: "missing", message: `The evidence for ${name} is missing.\n${fix}` };
}
