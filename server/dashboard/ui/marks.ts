import type { IconName } from "./icon.tsx";

/** `good` is only for what has been shown to be so. */
export type Tone = "good" | "bad" | "warn" | "busy" | "ask" | "plain";

/** A status as a colour, a shape and a word. */
export interface Mark {
  tone: Tone;
  icon: IconName;
  label: string;
}

const LOOKS: [Tone, IconName, string[]][] = [
  ["good", "check", ["passed", "done", "merged", "fixed", "go", "ready", "trusted", "succeeded", "live"]],
  ["bad", "cross", ["failed", "timeout", "no-go", "left-out", "altered", "silent", "rolled-back", "rollback-failed"]],
  ["bad", "warning", ["critical", "high", "serious", "ci-failed"]],
  [
    "warn",
    "warning",
    ["tolerated", "unverified", "conditional", "blocked", "open", "medium", "unknown-key", "draining"],
  ],
  ["busy", "working", ["running", "working", "applying", "shifting"]],
  ["ask", "question", ["waiting"]],
  ["plain", "pause", ["paused"]],
  ["plain", "stop", ["cancelled", "stopped"]],
  ["plain", "pending", ["pending"]],
  ["plain", "skipped", ["skipped", "not-run", "deferred", "rebutted"]],
];

/** A status that it does not know is plain. */
export function markOf(status: string, label = status.replace(/^(?!no-go)(\w+)-/, "$1 ")): Mark {
  const [tone = "plain", icon = "dot"] = LOOKS.find(([, , statuses]) => statuses.includes(status)) ?? [];
  return { tone, icon, label };
}
