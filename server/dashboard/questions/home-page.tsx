import type { VNode } from "preact";
import type { RunStatus } from "../../../schemas/run-state.ts";
import type { RunView } from "../../../schemas/views/run.ts";
import { isAny, isOfStatus, useQuery } from "../data/use-query.ts";
import { NoRuns, RunList } from "../runs/run-list.tsx";
import { href } from "../shell/route.ts";
import { Icon } from "../ui/icon.tsx";
import { Card, PageHead, useSome } from "../ui/layout.tsx";
import { Loaded, Note } from "../ui/states.tsx";
import { QuestionCard } from "./question-card.tsx";
import type { Waiting } from "./waiting.ts";

const QUESTIONS_AT_ONCE = 10;
const OPEN: RunStatus[] = ["running", "paused"];
const ENDED: RunStatus[] = ["done", "failed", "cancelled"];

export function HomePage({ waiting }: { waiting: Waiting }): VNode {
  const open = useQuery("listRuns", { status: OPEN, limit: 20 }, { when: isAny });
  const ended = useQuery("listRuns", { status: ENDED, limit: 8 }, { when: isOfStatus });
  const isNew = [waiting, open, ended].every(({ data }) => data?.length === 0);
  return (
    <>
      <PageHead title="Needs you" />
      <Loaded query={waiting}>{(runs) => <Questions runs={runs} />}</Loaded>
      {waiting.hasMore && (
        <Note>
          Older runs wait too. <a href={href(["runs"], { status: "waiting" })}>See all that wait</a>
        </Note>
      )}
      <Loaded query={open}>{(runs) => <Some title="Under way" status={OPEN} runs={runs} />}</Loaded>
      <Loaded query={ended}>{(runs) => <Some title="Ended" status={ENDED} runs={runs} />}</Loaded>
      {isNew && (
        <div class="card">
          <NoRuns />
        </div>
      )}
    </>
  );
}

function Questions({ runs }: { runs: RunView[] }): VNode {
  const [shown, more] = useSome(runs, QUESTIONS_AT_ONCE);
  if (runs.length === 0)
    return (
      <p class="card all-clear">
        <Icon name="inbox" />
        <strong>No open questions.</strong>
        <span class="muted">Plans to approve and questions to answer appear here.</span>
      </p>
    );
  return (
    <>
      {shown.map(
        (run) =>
          run.question && (
            <QuestionCard key={`${run.id} ${run.question.id}`} run={run} question={run.question} namesRun />
          ),
      )}
      {more}
    </>
  );
}

function Some({ title, status, runs }: { title: string; status: RunStatus[]; runs: RunView[] }): VNode | null {
  if (runs.length === 0) return null;
  return (
    <Card title={title} flush aside={<a href={href(["runs"], { status: status.join() })}>See all</a>}>
      <RunList runs={runs} />
    </Card>
  );
}
