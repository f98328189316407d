import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { isErrand, isMechanical } from "../../../schemas/pipeline-rules.ts";
import type { RunDetail } from "../../../schemas/views/detail.ts";
import type { RunView } from "../../../schemas/views/run.ts";
import { call } from "../data/call.ts";
import { toast } from "../data/toasts.ts";
import { useAction } from "../data/use-action.ts";
import { isOver } from "../runs/standing.ts";
import { rescueFocus } from "../ui/focus.ts";
import { Button } from "../ui/form.tsx";
import { Problem } from "../ui/states.tsx";
import { CancelDialog, ResumeDialog, ReviseDialog, SteerDialog } from "./dialogs.tsx";

const DIALOGS = { Steer: SteerDialog, Resume: ResumeDialog, Revise: ReviseDialog, Cancel: CancelDialog };
type Name = keyof typeof DIALOGS;

export function Controls({ detail }: { detail: RunDetail }): VNode {
  const { run, pausing } = detail;
  const [open, setOpen] = useState<Name>();
  const action = useAction();
  // A button goes when its work is done.
  useLayoutEffect(() => () => queueMicrotask(rescueFocus), [run.status]);
  const Open = open && DIALOGS[open];
  const opener = (name: Name): VNode => (
    <Button kind={name === "Resume" ? "primary" : undefined} onClick={() => setOpen(name)}>
      {name}
    </Button>
  );
  async function pause(): Promise<void> {
    if ((await call("pauseRun", { run: run.id })).status === "paused") toast(`${run.id} is paused.`);
  }
  return (
    <>
      <div class="buttons">
        {!isOver(run) && !isMechanical(run.pipeline) && opener("Steer")}
        {run.status === "running" && (
          <Button isOff={action.isPending || pausing} onClick={() => action.run(pause)}>
            {pausing ? "Pausing…" : "Pause"}
          </Button>
        )}
        {isRevisable(run) && opener("Revise")}
        {(["paused", "failed", "cancelled"].includes(run.status) || run.question?.kind === "stall") && opener("Resume")}
        {!isOver(run) && opener("Cancel")}
      </div>
      {action.error && run.status === "running" && <Problem>{action.error}</Problem>}
      {Open && <Open detail={detail} onClose={() => setOpen(undefined)} />}
    </>
  );
}

function isRevisable(run: RunView): boolean {
  return isOver(run) && (Boolean(run.spec) || !(run.pullRequest || isErrand(run.pipeline)));
}
