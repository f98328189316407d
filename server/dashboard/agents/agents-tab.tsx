import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import type { RunView } from "../../../schemas/views/run.ts";
import { useCanChange } from "../data/access.ts";
import { call } from "../data/call.ts";
import { toast } from "../data/toasts.ts";
import { useFeed } from "../data/use-feed.ts";
import { isOver } from "../runs/standing.ts";
import { runHref } from "../shell/route.ts";
import { Badge, Sign } from "../ui/badge.tsx";
import { Composer } from "../ui/composer.tsx";
import { FeedView } from "../ui/feed-view.tsx";
import { useSome } from "../ui/layout.tsx";
import { type Mark, markOf } from "../ui/marks.ts";
import { Nav } from "../ui/nav.tsx";
import { Empty } from "../ui/states.tsx";
import { Text } from "../ui/text.tsx";
import { Entry } from "./entry.tsx";

type Agent = RunView["agents"][number];

export function AgentsTab({ run, chosen }: { run: RunView; chosen?: string }): VNode {
  // With none chosen it stays with the first that it showed, so that a transcript never changes under its reader.
  const first = useRef<string | undefined>(undefined);
  first.current ??= (run.agents.find(({ working }) => working) ?? run.agents[0])?.id;
  const agent = run.agents.find(({ id }) => id === (chosen ?? first.current));
  const [listed, more] = useSome(run.agents, 100);
  if (run.agents.length === 0)
    return (
      <div class="card">
        <Empty icon="channel" title="No agent has worked on this run">
          {run.tasks && "Each task has a run of its own, with its own agents."}
        </Empty>
      </div>
    );
  return (
    <div class="card split pane">
      <Nav class="picker" label="Agents" current={agent?.id}>
        {listed.map((each) => (
          <a key={each.id} href={runHref(run.id, "agents", each.id)} aria-current={each === agent || undefined}>
            <Sign {...agentMark(each)} />
            <span>
              <Text>{each.id}</Text>
            </span>
          </a>
        ))}
        {more}
      </Nav>
      {agent ? <Transcript key={agent.id} run={run} agent={agent} /> : <Empty icon="search" title="No such agent" />}
    </div>
  );
}

function Transcript({ run, agent }: { run: RunView; agent: Agent }): VNode {
  const feed = useFeed("getTranscript", { run: run.id, agent: agent.id });
  async function steer(text: string): Promise<void> {
    await call("sayToRun", { run: run.id, to: agent.id, text });
    toast(agent.working ? "Sent. It reads that before its next turn." : "Sent. It reads that only if it works again.");
  }
  return (
    <div class="conversation">
      <header class="card-head">
        <h2>
          <Text>{agent.id}</Text>
        </h2>
        <Badge {...agentMark(agent)} />
      </header>
      <FeedView
        label="Transcript"
        feed={feed}
        empty={<Empty icon="channel" title="It has not begun yet" />}
        draw={(entry) => <Entry entry={entry} />}
      />
      {useCanChange() && !isOver(run) && (
        <Composer label={`Steer ${agent.id}`} name={`steer ${run.id} ${agent.id}`} onSend={steer} />
      )}
    </div>
  );
}

/** One that is not at work may have finished, or have been stopped. */
function agentMark({ working }: Agent): Mark {
  return markOf(working ? "working" : "idle");
}
