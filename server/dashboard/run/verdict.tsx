import type { VNode } from "preact";
import type { RunDetail } from "../../../schemas/views/detail.ts";
import { toast } from "../data/toasts.ts";
import { useWhole } from "../data/whole.ts";
import { isOver, standingOf } from "../runs/standing.ts";
import { Icon } from "../ui/icon.tsx";
import { Note } from "../ui/states.tsx";
import { LongText, Text } from "../ui/text.tsx";

/** How a run has ended, in the words of `waggle status`, with the commands to type next. */
export function Verdict({ detail: { run, verdict, next, pausing } }: { detail: RunDetail }): VNode | null {
  const isLive = !useWhole();
  if (isLive && pausing)
    return <Note tone="plain">It pauses as soon as the turns and checks under way have ended.</Note>;
  if (isLive && !isOver(run)) return null;
  const why = run.question?.text ?? (run.status === "failed" && run.reason?.message);
  const { tone, icon } = standingOf(run);
  return (
    <section class={`verdict tone-${tone}`} aria-label="Verdict">
      <Icon name={icon} />
      <div>
        <strong>
          <Text prose>{verdict}</Text>
        </strong>
        {why && (
          <LongText prose lines={6}>
            {why}
          </LongText>
        )}
      </div>
      <div class="commands">
        {next.map((command) => (
          <Command key={command} command={command} />
        ))}
      </div>
    </section>
  );
}

function Command({ command }: { command: string }): VNode {
  const copy = (): Promise<void> =>
    navigator.clipboard.writeText(command).then(
      () => toast("Copied."),
      () => toast("The browser does not allow copying. Select the command instead.", "notice"),
    );
  return (
    <span class="command">
      <code>
        <Text>{command}</Text>
      </code>
      {!useWhole() && isSecureContext && (
        <button type="button" class="icon-button" aria-label={`Copy: ${command}`} onClick={copy}>
          <Icon name="copy" />
        </button>
      )}
    </span>
  );
}
