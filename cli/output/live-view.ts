import { createLogUpdate } from "log-update";
import { formatMs } from "../../schemas/duration.ts";
import type { RunEvent } from "../../schemas/event.ts";
import type { Stage, StageStatus } from "../../schemas/pipeline.ts";
import type { RunSnapshot } from "../../schemas/run-view.ts";
import { oneLine, plural } from "../../schemas/text.ts";
import { formatUsd, type Usage, usdOf } from "../../schemas/usage.ts";
import type { Colour, Paint } from "./print.ts";
import { eventLine, type Progress } from "./progress.ts";

const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const FRAME_MS = 100;
const NAME_CHARS = 32;

const MARKS: Partial<Record<StageStatus, [Colour, string]>> = {
  done: ["green", "✓"],
  failed: ["red", "✗"],
  cancelled: ["yellow", "✗"],
  paused: ["yellow", "‖"],
  skipped: ["dim", "-"],
};

/** The stages, what each agent is doing, spend and time. Results, findings, messages and failures stay above it. */
export class LiveView implements Progress {
  readonly #screen = createLogUpdate(process.stderr, { showCursor: true });
  readonly #timer = setInterval(() => this.#draw(), FRAME_MS);
  readonly #actions = new Map<string, { text: string; since: number }>();
  readonly #createdAtMs: number;
  #stages: Stage[];
  #usage: Usage;

  constructor(
    { state, usage }: RunSnapshot,
    private readonly paint: Paint,
  ) {
    this.#createdAtMs = Date.parse(state.createdAt);
    this.#stages = state.stages;
    this.#usage = usage;
  }

  show(event: RunEvent): void {
    const since = Date.parse(event.at);
    if (event.type === "pipeline") this.#stages = event.stages;
    if (event.type === "stage") this.#stages = this.#stages.map((stage) => (stage.name === event.name ? event : stage));
    if (event.type === "stage" && event.status !== "running") this.#actions.clear();
    if (event.type === "check") this.#actions.delete(event.onBase ? "base" : "checks");
    if (event.type === "agent") this.#actions.delete(event.agent);
    if (event.type === "agent" && event.status === "working")
      this.#actions.set(event.agent, { text: "starting", since });
    if (event.type === "action") {
      this.#actions.delete("setup");
      this.#actions.set(event.agent, { text: event.text, since });
      if (event.usage && event.usage.calls >= this.#usage.calls) this.#usage = event.usage;
    }
    if (isLasting(event)) this.#screen.persist(eventLine(event, this.paint));
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#screen.clear();
    this.#screen.done();
  }

  #draw(): void {
    const { paint } = this;
    const spinner = paint("cyan", SPINNER.charAt((Date.now() / FRAME_MS) % SPINNER.length));
    const stages = this.#stages.map(({ name, status }) => {
      const mark = MARKS[status];
      if (status === "running") return `${spinner} ${paint("bold", name)}`;
      return mark ? `${paint(...mark)} ${name}` : paint("dim", `· ${name}`);
    });
    const spend = `${formatUsd(usdOf(this.#usage))} · ${plural(this.#usage.calls, "call")}`;
    this.#screen(
      [stages.join("  "), ...this.#team(), paint("dim", `${spend} · ${secondsSince(this.#createdAtMs)}`)].join("\n"),
    );
  }

  /** A frame that is taller than the screen could not be drawn over. */
  #team(): string[] {
    const { columns, rows } = process.stderr;
    const shown = [...this.#actions].slice(0, Math.max(3, (rows || 24) - 6));
    const nameWidth = Math.min(NAME_CHARS, Math.max(12, ...shown.map(([agent]) => agent.length)));
    const textWidth = Math.max(10, (columns || 80) - nameWidth - 14);
    const lines = shown.map(
      ([agent, { text, since }]) =>
        `  ${this.paint("cyan", oneLine(agent, nameWidth).padEnd(nameWidth))} ${oneLine(text, textWidth)} ${this.paint("dim", secondsSince(since))}`,
    );
    return this.#actions.size > shown.length ? [...lines, `  and ${this.#actions.size - shown.length} more`] : lines;
  }
}

function isLasting(event: RunEvent): boolean {
  if (event.type === "check") return event.status !== "passed";
  if (event.type === "agent") return event.status === "finished";
  if (event.type === "stage") return event.status === "skipped";
  return event.type !== "run" && event.type !== "action" && event.type !== "usage";
}

function secondsSince(ms: number): string {
  return formatMs(Math.max(0, Math.floor((Date.now() - ms) / 1000)) * 1000);
}
