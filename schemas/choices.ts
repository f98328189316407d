// The defaults, limits and choices that `--help` shows. They are kept from their schemas, as zod would triple its time.

export const DEFAULT_DAYS = 7;
export const MOST_DAYS = 3650;

export const DEFAULT_SLOTS = 32;
export const MOST_SLOTS = 10_000;
export const MOST_WORKERS = 256;

export const DEFAULT_TTL_SECONDS = 3600;
export const MAX_TTL_SECONDS = 365 * 24 * 3600;

export const DAEMON_DEFAULTS = {
  label: "ready-to-build",
  interval: "60s",
  slots: 2,
  pr: true,
  pipelines: {},
  modelTriage: true,
  patrol: "1h",
  selfTune: false,
  mostSlots: 4,
  leastInterval: "15s",
};
export const MOST_DAEMON_SLOTS = 200;

export const MEMORY_KINDS = ["decision", "root-cause", "pattern", "lesson", "fix", "finding"] as const;
export const MESSAGE_TYPES = ["info", "attention", "done", "handoff", "abort", "reprioritize"] as const;
export const GRAVEST_FIRST = ["critical", "high", "medium", "low"] as const;
