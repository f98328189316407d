import { quote } from "../command.ts";
import type { RunState } from "../run-state.ts";
import { oneLine, plural } from "../text.ts";
import type { PlanningView } from "../views/errands.ts";
import type { ErrandWording } from "../wording.ts";

export const PLAN_WORDING: Record<string, ErrandWording> = { plan: { done, rows, next } };

export function planningView({ id, pipeline, planning, papers }: RunState): PlanningView | undefined {
  if (pipeline !== "plan") return undefined;
  return { issues: planning?.issues ?? [], markdown: papers.plan && `waggle wait ${id}` };
}

function done({ planning, papers }: RunState): string {
  const issues = planning?.issues ?? [];
  const fresh = issues.filter(({ isNew }) => isNew).length;
  const earlier = fresh < issues.length ? `, and found ${issues.length - fresh} filed before` : "";
  const planned = papers.plan && "Planned. Nothing is built.";
  return [planned, issues.length > 0 && `Filed ${plural(fresh, "issue")}${earlier}.`].filter(Boolean).join(" ");
}

function rows({ planning }: RunState): Record<string, string[]> {
  const issues = planning?.issues ?? [];
  return {
    Issues: issues.map(
      ({ id, url, isNew }) => `${oneLine(id, 60)} ${oneLine(url, 300)}${isNew ? "" : " (filed before)"}`,
    ),
  };
}

function next({ id, status, planning, papers }: RunState): string[] | undefined {
  if (status !== "done" || !papers.plan) return undefined;
  const path = planning?.out?.path;
  if (!path) return [`waggle wait ${id} > plan.md`, "waggle run --plan plan.md"];
  return [`waggle run --plan ${quote(path)}`];
}
