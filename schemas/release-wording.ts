import type { Release, UnitProgress } from "./release.ts";
import { hasTouched } from "./release-rules.ts";
import type { RunState } from "./run-state.ts";
import { oneLine, paragraphs } from "./text.ts";
import type { ErrandWording } from "./wording.ts";

const release: ErrandWording = {
  done: ({ head, release }) =>
    release?.status === "live"
      ? `Released ${head.slice(0, 7)} to ${release.environment}.`
      : "Planned. Nothing was applied.",
  rows: ({ release, question, head }): Record<string, string[]> => {
    if (!release) return {};
    const { environment, status, previous, units, findings, incident } = release;
    const over = previous ? `, over ${previous.slice(0, 7)}` : "";
    return {
      Release: [`${head.slice(0, 7)} to ${environment}${over}: ${status}`],
      Units: units.map(unitLine),
      // The question has them already.
      Plans: question || hasTouched(release) ? [] : units.flatMap(planLines),
      Verifier: findings.map(({ severity, title }) => `${severity}: ${title}`),
      Incident: incident ? [`${incident.id} ${oneLine(incident.url ?? "", 300)}`.trim()] : [],
    };
  },
  next: nextAfterRelease,
};

export const RELEASE_WORDING: Record<string, ErrandWording> = {
  release,
  "release-diff": plain("The live state was read.", "waggle release diff"),
  "release-logs": plain("The logs were read.", "waggle release logs --help"),
  "incident-open": plain("The incident is recorded.", "waggle incident list"),
  "incident-close": plain("The gap is closed.", "waggle incident list"),
};

export function approvalText({ id, head }: RunState, { environment, previous, units, findings }: Release): string {
  return paragraphs(
    `Release ${head.slice(0, 7)} to ${environment}${previous ? `, in the place of ${previous.slice(0, 7)}` : ""}?`,
    ...units.map((unit) => planLines(unit).join("\n")),
    findings.map(({ severity, title }) => `The verifier found (${severity}): ${title}`).join("\n"),
    `The plans in full: waggle release plan ${id}`,
  );
}

function plain(verdict: string, command: string): ErrandWording {
  return { done: () => verdict, rows: () => ({}), next: () => [command] };
}

function unitLine({ name, strategy, status, percent }: UnitProgress): string {
  const share = strategy !== "direct" && percent !== null ? ` at ${percent}%` : "";
  return `${name} (${strategy}) ${status}${share}`;
}

function planLines({ name, strategy, image, plan }: UnitProgress): string[] {
  const lines = plan?.text.trimEnd().split("\n");
  return lines ? [`${name} (${strategy}${image ? `, ${image}` : ""}):`, ...lines.map((line) => `  ${line}`)] : [];
}

function nextAfterRelease({ id, head, status, reason, release }: RunState): string[] {
  const commit = head.slice(0, 12);
  const incident = release?.incident ? [`waggle incident show ${release.incident.id}`] : [];
  if (release?.status === "rollback-failed" || release?.status === "promoting")
    return [...incident, `waggle resume ${id}`];
  if (release?.status === "live") return ["waggle release diff"];
  if (incident.length) return incident;
  if (status === "done") return [`waggle release plan ${id}`, `waggle release ${commit}`];
  return [reason?.code === "policy" && !release ? `waggle verify ${commit}` : `waggle release ${commit} --dry-run`];
}
