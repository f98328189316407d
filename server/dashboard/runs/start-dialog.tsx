import type { VNode } from "preact";
import { call } from "../data/call.ts";
import { useDraft } from "../data/use-draft.ts";
import { useQuery } from "../data/use-query.ts";
import { runHref } from "../shell/route.ts";
import { Dialog } from "../ui/dialog.tsx";
import { Checkbox, type Entries, Field, TextBox } from "../ui/form.tsx";
import { Icon } from "../ui/icon.tsx";

const ERRANDS = ["plan", "spec", "analyze", "batch"];

export function StartDialog({ onClose }: { onClose(): void }): VNode {
  const { folder, repositories, startable = [] } = useQuery("getOverview", {}).data ?? {};
  const draft = useDraft("task");
  async function start(entries: Entries): Promise<void> {
    const run = await call("startRun", {
      ...{ task: draft[0], repository: entries.text("repository"), pipeline: entries.text("pipeline") },
      ...{ issue: entries.text("issue"), base: entries.text("base"), model: entries.text("model") },
      ...{ budget: entries.number("budget"), pool: entries.text("pool") },
      ...{ pr: entries.flag("pr"), yes: entries.flag("yes") },
    });
    draft[1]("");
    location.assign(runHref(run.id));
  }
  return (
    <Dialog title="New run" verb="Start" onSubmit={start} onClose={onClose}>
      <TextBox label="Task" draft={draft} rows={5} placeholder="What should change, and how you would know it works" />
      <Field
        {...{ label: "Repository", name: "repository", placeholder: folder, suggestions: repositories }}
        hint="A folder on the server's machine. The run starts from a commit."
      />
      <div class="field-pair">
        <Field label="Pipeline" name="pipeline" placeholder="as configured" suggestions={[...startable, ...ERRANDS]} />
        <Field
          label="Budget in dollars"
          name="budget"
          type="number"
          min="0.01"
          step="any"
          placeholder="as configured"
        />
      </div>
      <details class="fold">
        <summary>
          <Icon name="chevron" />
          More options
        </summary>
        <div class="field-pair">
          <Field label="Issue" name="issue" placeholder="42, or its address" />
          <Field label="Base" name="base" placeholder="HEAD" />
          <Field label="Model" name="model" placeholder="provider/name" />
          <Field label="Pool" name="pool" placeholder="default" />
        </div>
        <Checkbox name="pr">Open a pull request, and follow it</Checkbox>
        <Checkbox name="yes">Give approvals without asking</Checkbox>
      </details>
    </Dialog>
  );
}
