import type { VNode } from "preact";
import type { RunDetail } from "../../../schemas/views/detail.ts";
import { call } from "../data/call.ts";
import { toast } from "../data/toasts.ts";
import { useDraft } from "../data/use-draft.ts";
import { Dialog } from "../ui/dialog.tsx";
import { Checkbox, type Entries, Field, TextBox } from "../ui/form.tsx";
import { count, usd } from "../ui/format.ts";

interface Props {
  detail: RunDetail;
  onClose(): void;
}

export function SteerDialog({ detail: { run, components }, onClose }: Props): VNode {
  const draft = useDraft(`steer ${run.id}`);
  const names = [...run.agents.flatMap(({ id, role }) => [id, role]), ...components.map(({ id }) => id)];
  async function steer(entries: Entries): Promise<void> {
    await call("sayToRun", { run: run.id, text: draft[0], to: entries.text("to") });
    draft[1]("");
    toast("Sent. An agent reads it before its next turn.");
  }
  return (
    <Dialog title="Steer this run" verb="Send" onSubmit={steer} onClose={onClose}>
      <TextBox label="Guidance" draft={draft} rows={4} />
      <Field
        {...{ label: "To", name: "to", placeholder: "everyone", suggestions: [...new Set(names)] }}
        hint="An agent, a role or a component. Those that start later read it too."
      />
    </Dialog>
  );
}

export function ResumeDialog({ detail, onClose }: Props): VNode {
  const { id, reason } = detail.run;
  const resume = (entries: Entries): Promise<unknown> =>
    call("resumeRun", { run: id, ...limitsIn(entries), tolerateBase: entries.flag("tolerateBase") });
  return (
    <Dialog title="Resume this run" verb="Resume" onSubmit={resume} onClose={onClose}>
      <p>
        It goes on from where it stopped, and no finished work is paid for again.
        {reason?.code === "budget" && <strong> It has reached a limit: raise that.</strong>}
      </p>
      <Limits detail={detail} />
      {reason?.code === "checks" && (
        <Checkbox name="tolerateBase">Accept failures that the base has too. It will not be verified.</Checkbox>
      )}
    </Dialog>
  );
}

export function ReviseDialog({ detail, onClose }: Props): VNode {
  const draft = useDraft(`revise ${detail.run.id}`);
  async function revise(entries: Entries): Promise<void> {
    await call("reviseRun", { run: detail.run.id, text: draft[0], ...limitsIn(entries) });
    draft[1]("");
  }
  return (
    <Dialog title="Revise this run" verb="Revise" onSubmit={revise} onClose={onClose}>
      <TextBox label="What should change?" draft={draft} rows={4} />
      <Limits detail={detail} />
    </Dialog>
  );
}

export function CancelDialog({ detail: { run }, onClose }: Props): VNode {
  const cancel = (): Promise<unknown> => call("cancelRun", { run: run.id });
  return (
    <Dialog title="Cancel this run?" verb="Cancel the run" isDanger onSubmit={cancel} onClose={onClose}>
      <p>
        {run.release
          ? "What it has deployed so far is rolled back."
          : "Its agents stop now. The work so far is kept, and the run can be resumed."}
      </p>
    </Dialog>
  );
}

function Limits({ detail: { run, limits } }: { detail: RunDetail }): VNode {
  return (
    <div class="field-pair">
      <Field
        {...{ label: "Budget in dollars", name: "budget", type: "number", min: "0.01", step: "any" }}
        placeholder={String(limits.usd)}
        hint={`For the whole run. Spent: ${usd(run.usage.usd)}.`}
      />
      <Field
        {...{ label: "Most model calls", name: "maxCalls", type: "number", min: "1" }}
        placeholder={String(limits.calls)}
        hint={`For the whole run. Made: ${count(run.usage.calls)}.`}
      />
    </div>
  );
}

function limitsIn(entries: Entries): { budget?: number; maxCalls?: number } {
  return { budget: entries.number("budget"), maxCalls: entries.number("maxCalls") };
}
