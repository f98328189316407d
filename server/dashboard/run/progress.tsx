import type { VNode } from "preact";
import type { RunDetail } from "../../../schemas/views/detail.ts";
import type { TaskView } from "../../../schemas/views/errands.ts";
import type { RunView } from "../../../schemas/views/run.ts";
import { Graph, type GraphNode } from "../charts/graph.tsx";
import { stageStatus } from "../runs/standing.ts";
import { runHref } from "../shell/route.ts";
import { Sign } from "../ui/badge.tsx";
import { Card } from "../ui/layout.tsx";
import { markOf } from "../ui/marks.ts";
import { Note } from "../ui/states.tsx";
import { Text } from "../ui/text.tsx";
import { taskMark } from "./tasks.tsx";

/** The stages in their order, and the components or a batch's tasks with what each waits for. */
export function Progress({ detail: { run, components } }: { detail: RunDetail }): VNode {
  const nodes =
    run.tasks?.map((task) => taskNode(run, task)) ?? components.map((component) => componentNode(run, component));
  return (
    <Card title="Progress">
      <ol class="stages" aria-label="Stages">
        {run.stages.map((stage) => {
          const status = stageStatus(run, stage);
          const mark = markOf(status, stage.reason ? `${status}: ${stage.reason}` : status);
          return (
            <li key={stage.name} class={`is-${status} tone-${mark.tone}`}>
              <span class="stage">
                <Sign {...mark} />
                {stage.name}
              </span>
            </li>
          );
        })}
      </ol>
      {nodes.length > 0 && <Graph label={run.tasks ? "Graph of tasks" : "Graph of components"} nodes={nodes} />}
      {components.map(
        ({ id, why }) =>
          why && (
            <Note key={id}>
              <Text prose>{`${id}: ${why}`}</Text>
            </Note>
          ),
      )}
    </Card>
  );
}

function componentNode(run: RunView, component: RunDetail["components"][number]): GraphNode {
  const { id, title, status, dependsOn, agents } = component;
  const working = run.agents.find((agent) => agent.working && agents.includes(agent.id))?.id;
  const agent = working ?? agents[0];
  const mark = markOf(working && status === "pending" ? "working" : status);
  return { id, dependsOn, mark, note: title, href: agent && runHref(run.id, "agents", agent) };
}

function taskNode(batch: RunView, { id, status, dependsOn, run }: TaskView): GraphNode {
  const mark = taskMark(status, batch);
  return { id, dependsOn, mark, note: mark.label, href: run ? runHref(run) : undefined };
}
