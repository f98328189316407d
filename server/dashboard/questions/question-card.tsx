import type { VNode } from "preact";
import type { Question } from "../../../schemas/question.ts";
import type { RunView } from "../../../schemas/views/run.ts";
import { useCanChange } from "../data/access.ts";
import { useWhole } from "../data/whole.ts";
import { Changes } from "../diff/changes.tsx";
import { runHref } from "../shell/route.ts";
import { Badge } from "../ui/badge.tsx";
import { Fold } from "../ui/fold.tsx";
import { folderName, usd } from "../ui/format.ts";
import { markOf } from "../ui/marks.ts";
import { LongText, Text } from "../ui/text.tsx";
import { ReleasePlans } from "./release-plans.tsx";
import { Replies } from "./replies.tsx";

const KINDS: Record<Question["kind"], string> = {
  approval: "Approval",
  clarification: "Question",
  choice: "Choice",
  stall: "Stalled",
};

interface QuestionCardProps {
  run: RunView;
  question: Question;
  namesRun?: boolean;
}

/** It needs the question's id in its `key`, so that nothing begun for one question is sent to the next. */
export function QuestionCard({ run, question, namesRun }: QuestionCardProps): VNode {
  const [isOwn, isLive] = [!question.of, !useWhole()];
  return (
    <article class="card question" aria-label={`Question of ${run.id}`}>
      <header class="card-head">
        <Badge {...markOf("waiting", KINDS[question.kind])} />
        <h2>
          {namesRun ? (
            <a href={runHref(run.id)}>
              <Text prose>{run.title}</Text>
            </a>
          ) : (
            "This run waits for you"
          )}
        </h2>
        {namesRun && (
          <span class="card-aside">
            <Text>{`${folderName(run.repository)} · ${run.pipeline} · cost ${usd(run.usage.usd)}`}</Text>
          </span>
        )}
      </header>
      <div class="card-body">
        <LongText prose lines={60}>
          {question.text}
        </LongText>
        {isLive && run.release?.units.some(({ plan }) => plan) && (
          <Fold summary="The plans in full">
            <ReleasePlans run={run.id} />
          </Fold>
        )}
        {question.of && <a href={runHref(question.of.run)}>Open the task's run</a>}
        {question.isAboutChange && (
          <Changes run={question.of?.run ?? run.id} head={run.head} findings={isOwn ? run.findings : []} />
        )}
      </div>
      {useCanChange() && <Replies run={run.id} question={question} />}
    </article>
  );
}
