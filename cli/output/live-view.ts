import { createLogUpdate } from "log-update";
import { formatMs } from "../../schemas/duration.ts";
import type { RunEvent } from "../../schemas/event.ts";
import type { RunState, StageStatus } from "../../schemas/run-state.ts";
import { oneLine, plural } from "../../schemas/text.ts";
import { formatUsd, NO_USAGE, usdOf } from "../../schemas/usage.ts";
import type { Colour, Paint } from "./print.ts";
import { eventLine, type Progress } from "./progress.ts";

const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const FRAME_MS = 100;

const MARKS: Partial<Record<StageStatus, [Colour, string]>> = {
  done: ["green", "✓"],
  failed: ["red", "✗"],
  cancelled: ["yellow", "✗"],
};

/** The stages, what each agent is doing, spend and time. Checks and notices stay above it for good. */
export class LiveView implements Progress {
  readonly #screen = createLogUpdate(process.stderr, { showCursor: true });
  readonly #timer = setInterval(() => this.#draw(), FRAME_MS);
  readonly #stages: Map<string, StageStatus>;
  readonly #actions = new Map<string, { text: string; since: number }>();
  #usage = NO_USAGE;

  constructor(
    private readonly state: RunState,
    private readonly paint: Paint,
  ) {
    this.#stages = new Map(state.stages.map(({ name, status }) => [name, status]));
  }

  show(event: RunEvent): void {
    if (event.type === "stage") this.#stages.set(event.name, event.status);
    if (event.type === "stage" && event.status !== "running") this.#actions.clear();
    if (event.type === "check") this.#actions.delete(event.onBase ? "base" : "checks");
    if (event.type === "action") {
      this.#actions.delete("setup");
      this.#actions.set(event.agent, { text: event.text, since: Date.parse(event.at) });
      this.#usage = event.usage ?? this.#usage;
    }
    const isLasting = event.type === "notice" || (event.type === "check" && event.status !== "passed");
    if (isLasting) this.#screen.persist(eventLine(event, this.paint));
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#screen.clear();
    this.#screen.done();
  }

  #draw(): void {
    const { paint } = this;
    const spinner = paint("cyan", SPINNER.charAt((Date.now() / FRAME_MS) % SPINNER.length));
    const stages = [...this.#stages].map(([name, status]) => {
      const mark = MARKS[status];
      return status === "running"
        ? `${spinner} ${paint("bold", name)}`
        : mark
          ? `${paint(...mark)} ${name}`
          : paint("dim", `· ${name}`);
    });
    const width = Math.max(20, (process.stderr.columns || 80) - 26);
    const actions = [...this.#actions].map(
      ([agent, { text, since }]) =>
        `  ${agent.padEnd(12)} ${oneLine(text, width)} ${paint("dim", secondsSince(since))}`,
    );
    const spend = `${formatUsd(usdOf(this.#usage))} · ${plural(this.#usage.calls, "call")}`;
    this.#screen(
      [
        stages.join("  "),
        ...actions,
        paint("dim", `${spend} · ${secondsSince(Date.parse(this.state.createdAt))}`),
      ].join("\n"),
    );
  }
}

function secondsSince(ms: number): string {
  return formatMs(Math.max(0, Math.floor((Date.now() - ms) / 1000)) * 1000);
}
