import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Answer, Question } from "../../../schemas/question.ts";
import { call } from "../data/call.ts";
import { toast } from "../data/toasts.ts";
import { useAction } from "../data/use-action.ts";
import { useDraft } from "../data/use-draft.ts";
import { Dialog } from "../ui/dialog.tsx";
import { rescueFocus } from "../ui/focus.ts";
import { Button, submitting, TextBox } from "../ui/form.tsx";
import { Problem } from "../ui/states.tsx";
import { Text } from "../ui/text.tsx";

const WORDS: Record<Question["kind"], { box: string; answer: string; approve?: string; reject: string }> = {
  approval: { box: "Your feedback", answer: "Send feedback", approve: "Approve", reject: "Reject" },
  stall: { box: "Your guidance", answer: "Go on with guidance", approve: "Go on", reject: "Stop" },
  clarification: { box: "Your answer", answer: "Answer", reject: "Reject" },
  choice: { box: "Or say what you want instead", answer: "Answer", reject: "Reject" },
};

export function Replies({ run, question }: { run: string; question: Question }): VNode {
  const { id, kind, options } = question;
  const [draft, action] = [useDraft(`answer ${run}`), useAction()];
  const [isRejecting, setRejecting] = useState(false);
  const [isAnswered, setAnswered] = useState(false);
  const [text, setText] = draft;
  const words = WORDS[kind];
  const takesText = kind !== "approval" || options.includes("answer");
  const isOff = action.isPending || isAnswered;
  useEffect(() => () => queueMicrotask(rescueFocus), []);

  async function reply(choice: Answer["choice"], said = takesText ? text : ""): Promise<void> {
    await call("answerRun", { run, question: id, choice, text: said });
    setAnswered(true);
    setText("");
    toast(`${run} has your reply.`);
  }
  return (
    <footer class="replies">
      {kind === "choice" && (
        <div class="choices">
          {options.map((option, index) => (
            <Button
              key={option}
              kind={index ? undefined : "primary"}
              isOff={isOff}
              onClick={() => action.run(() => reply("answer", String(index + 1)))}
            >
              <Text prose>{`${index + 1}. ${option}${index ? "" : " (recommended)"}`}</Text>
            </Button>
          ))}
        </div>
      )}
      <form onSubmit={submitting(() => text.trim() && !isOff && action.run(() => reply("answer")))}>
        {takesText && <TextBox label={words.box} placeholder={words.box} draft={draft} rows={1} hidesLabel />}
        <div class="buttons">
          {takesText && (
            <Button kind={kind === "clarification" ? "primary" : undefined} isOff={isOff || !text.trim()}>
              {words.answer}
            </Button>
          )}
          <Button isOff={isOff} onClick={() => setRejecting(true)}>
            {words.reject}
          </Button>
          {words.approve && (
            <Button kind="primary" isOff={isOff} onClick={() => action.run(() => reply("approve"))}>
              {words.approve}
            </Button>
          )}
        </div>
      </form>
      {action.error && <Problem>{action.error}</Problem>}
      {isRejecting && (
        <Dialog
          {...{ title: `${words.reject}?`, verb: words.reject, isDanger: true }}
          onSubmit={() => reply("reject")}
          onClose={() => setRejecting(false)}
        >
          <p>
            Unless its question says otherwise, this ends <code>{question.of?.run ?? run}</code>. The work so far is
            kept.
          </p>
        </Dialog>
      )}
    </footer>
  );
}
