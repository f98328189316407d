import type { RunState } from "../run-state.ts";
import { listSome, plural } from "../text.ts";
import type { CreationView } from "../views/errands.ts";
import type { ErrandWording } from "../wording.ts";
import type { Creation } from "./state.ts";

export const CREATE_WORDING: Record<string, ErrandWording> = {
  create: {
    rows: ({ creation }) => ({
      Features: creation?.features.length ? [passingLine(creation)] : [],
      Tags: [Object.keys(creation?.tags ?? {}).join(", ")].filter(Boolean),
    }),
    next({ id, status, reason }) {
      if (reason?.code === "budget") return undefined;
      return [`waggle report ${id}`, ...(status === "done" ? [] : [`waggle resume ${id}`])];
    },
  },
};

export function creationView({ creation }: RunState): CreationView | undefined {
  if (!creation) return undefined;
  const { features, passing, tags } = creation;
  return { features: features.map((id) => ({ id, passes: passing.includes(id) })), tags };
}

export function passingLine({ features, passing }: Creation): string {
  const left = features.filter((id) => !passing.includes(id));
  return `${passing.length} of ${plural(features.length, "feature")} passing${left.length ? `; not ${listSome(left, 8)}` : ""}`;
}
