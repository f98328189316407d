import type { Finding } from "./finding.ts";
import { SEVERITIES } from "./finding-rules.ts";
import type { IssueDraft } from "./issue.ts";

/** What a patrol looks for, the gravest first. A key is also the label of an issue. */
export const SUSPICION_KINDS = {
  vulnerability: { sought: "vulnerable dependencies", about: "code" },
  "slow-check": { sought: "slower checks", about: "test" },
  outdated: { sought: "outdated dependencies", about: "code" },
  untested: { sought: "untested files", about: "test" },
  "dead-code": { sought: "dead code", about: "code" },
  "stale-docs": { sought: "stale docs", about: "docs" },
} as const;
export type SuspicionKind = keyof typeof SUSPICION_KINDS;

export const PATROL_TASK = "Patrol the repository";
export const PATROLLER = "patroller";
export const MOST_NEW_ISSUES = 5;

/** Something that a tool or a rule points at, and that nobody has judged. */
export interface Suspicion {
  kind: SuspicionKind;
  /** The package, file or advisory. With the kind, it names the suspicion for good. */
  subject: string;
  /** A verdict holds for as long as this stays the same. */
  state: string;
  title: string;
  evidence: string;
  severity: Finding["severity"];
  /** Relative to the folder that the run was started in. */
  file?: string;
}

/** What one survey found. Each gap says what it could not look at, and why. */
export interface Sweep {
  suspicions: Suspicion[];
  gaps: string[];
}

/** A suspicion that has been judged. */
export interface Ruling extends Pick<Suspicion, "kind" | "title" | "severity" | "file"> {
  marker: string;
  reason: string;
  source: Finding["sources"][number];
  isConfirmed: boolean;
  /** Only the gravest of the confirmed ones have one. */
  draft?: IssueDraft;
  /** An earlier attempt at this run has filed it. */
  issue?: FiledIssue;
}

export interface FiledIssue {
  url: string;
  isNew: boolean;
}

export function gravestFirst<Each extends Pick<Suspicion, "kind" | "severity">>(all: Each[]): Each[] {
  const kinds = Object.keys(SUSPICION_KINDS);
  const rankOf = ({ severity, kind }: Each): number =>
    kinds.indexOf(kind) - SEVERITIES.indexOf(severity) * kinds.length;
  return [...all].sort((a, b) => rankOf(a) - rankOf(b));
}

export function gapOf(kind: SuspicionKind, why: string): string {
  return `The survey of ${SUSPICION_KINDS[kind].sought} is incomplete: ${why}`;
}
