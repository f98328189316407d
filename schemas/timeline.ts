import type { RunEvent } from "./event.ts";
import type { RunDetail, Span } from "./views/detail.ts";

/** Those whose actions are commands of the repository. */
const COMMANDS = ["setup", "base", "checks"];

/** `from` and `to` are places among the events, which order what happens within one millisecond. */
type Stretch = Omit<Span, "critical"> & { from: number; to: number };

type Component = Pick<RunDetail["components"][number], "id" | "dependsOn" | "agents">;

/** Who worked or waited when, in the order of their starts. */
export function timelineOf(events: RunEvent[], components: Component[] = []): Span[] {
  const all: Stretch[] = [];
  const open = new Map<string, Stretch>();
  for (const event of events) {
    for (const [key, stretch] of open) {
      if (!isEndOf(stretch, event)) continue;
      Object.assign(stretch, { endedAt: event.at, to: event.seq });
      open.delete(key);
    }
    const begun = begunBy(event);
    const key = `${begun?.kind} ${begun?.name}`;
    if (!begun || open.has(key)) continue;
    const stretch = { ...begun, startedAt: event.at, endedAt: null, from: event.seq, to: Number.MAX_SAFE_INTEGER };
    open.set(key, stretch);
    all.push(stretch);
  }
  const critical = criticalPath(all, components);
  return all.map((stretch) => {
    const { from, to, ...span } = stretch;
    return { ...span, critical: critical.has(stretch) };
  });
}

function begunBy(event: RunEvent): Pick<Span, "kind" | "name"> | undefined {
  if (event.type === "agent" && event.status === "working") return { kind: "agent", name: event.agent };
  if (event.type === "task" && event.status === "running") return { kind: "task", name: event.id };
  if (event.type === "action" && COMMANDS.includes(event.agent)) return { kind: "commands", name: event.agent };
  if (event.type === "run" && ["waiting", "paused"].includes(event.status))
    return { kind: "person", name: event.status };
  return undefined;
}

function isEndOf({ kind, name }: Stretch, event: RunEvent): boolean {
  if (event.type === "run") return kind === "person" || !["running", "waiting"].includes(event.status);
  if (kind === "agent") return event.type === "agent" && event.agent === name && event.status !== "working";
  if (kind === "task") return event.type === "task" && event.id === name && event.status !== "running";
  if (kind === "person") return false;
  // Nothing tells of the end of set-up, but of what has waited for it.
  if (name === "setup")
    return (
      event.type === "check" ||
      (event.type === "action" && ["base", "checks"].includes(event.agent)) ||
      (event.type === "cache" && event.outcome !== "miss")
    );
  if (event.type === "check") return event.onBase === (name === "base");
  if (name === "checks" && event.type === "task") return ["merged", "left-out"].includes(event.status);
  // A component's checks are told of only if they fail.
  return name === "checks" && (event.type === "stage" || (event.type === "agent" && event.status === "working"));
}

/** From the stretch that ends last, back through whichever had ended last when each began. */
function criticalPath(all: Stretch[], components: Component[]): Set<Stretch> {
  const path = new Set<Stretch>();
  let before = Number.MAX_SAFE_INTEGER;
  let waiting: Component | undefined;
  for (const stretch of all.toSorted((a, b) => b.to - a.to || a.from - b.from)) {
    if (stretch.to > before) continue;
    const own = components.find(({ agents }) => stretch.kind === "agent" && agents.includes(stretch.name));
    // A component with dependencies has waited for those, and not for another that happened to end later.
    if (own && own !== waiting && waiting?.dependsOn.length && !waiting.dependsOn.includes(own.id)) continue;
    path.add(stretch);
    waiting = own;
    before = stretch.from;
  }
  return path;
}
