import type { AgentState, Assignment, Brief, Dossier } from "../schemas/brief.ts";
import type { EventBody } from "../schemas/event.ts";
import type { Finding } from "../schemas/finding.ts";
import { gistOf } from "../schemas/papers.ts";
import type { HandedIn, ResultKind } from "../schemas/role-results.ts";
import { oneLine } from "../schemas/text.ts";
import { writersOf } from "../schemas/writers.ts";
import type { Run } from "./run.ts";

/** What a stage wants of an agent. */
export interface Job extends Pick<Assignment, "role" | "brief" | "part"> {
  /** Default: the role's name. */
  agent?: string;
  /** Names the work. An agent that has finished it is not paid to do it again. */
  key?: string;
  /** The parent of a writer's commit, if that is not the commit whose files it starts with. */
  onto?: string;
  /** It may change the acceptance tests. */
  mayThaw?: boolean;
}

/** Has an agent that changes nothing look at a commit, and returns its result. */
export async function consult<Kind extends ResultKind>(
  run: Run,
  job: Job,
  commit = run.state.head,
): Promise<HandedIn<Kind>> {
  const assignment = assign(run, job, commit);
  const handedIn = await work<Kind>(run, assignment, job);
  finish(run, handedIn);
  return handedIn;
}

export function again(text: string, findings: string[] = []): Brief {
  return { kind: "again", text, findings };
}

/** The agent's last assignment if that is this job, finished or cut short, and otherwise its next. */
export function assign(run: Run, job: Job, from: string): AgentState {
  const { role, brief, part, agent = role } = job;
  const last = run.state.agents[agent];
  if (last?.finished && job.key !== undefined && job.key === last.key && brief.kind !== "again") return last;
  run.assertGoing();
  const key = job.key ?? last?.key;
  const goesOn = last && !last.finished && key === last.key && (from === last.from || from === last.commit);
  const round = (last?.round ?? 0) + 1;
  const amends = last?.commit === from && from !== run.state.pinned;
  const { onto, since } = amends ? last : { onto: job.onto ?? from, since: round };
  const next = goesOn
    ? last
    : { agent, role, brief, part, round, from, onto, since, key, finished: false, commit: undefined };
  updateAgent(run, agent, next, { type: "agent", agent, status: "working" });
  return next;
}

/** Runs an agent until it has submitted, and carries its questions to a person. */
export async function work<Kind extends ResultKind>(run: Run, state: AgentState, job: Job): Promise<HandedIn<Kind>> {
  const { key, finished, commit, ref, ...assignment } = state;
  let answer: { callId: string; text: string } | undefined;
  try {
    for (;;) {
      const outcome = await run.steps.runAgent(run.context, assignment, dossierFor(run, assignment, job), answer);
      if (!("callId" in outcome)) return outcome as HandedIn<Kind>;
      answer = { callId: outcome.callId, text: await run.person.clarify(outcome.text) };
    }
  } catch (error) {
    run.update({}, { type: "agent", agent: state.agent, status: "stopped" });
    throw error;
  }
}

export function finish(run: Run, { agent, result, ref }: HandedIn): void {
  if (run.state.agents[agent]?.finished) return;
  updateAgent(
    run,
    agent,
    { finished: true, ref },
    { type: "agent", agent, status: "finished", text: oneLine(gistOf(result), 200) },
  );
}

export function updateAgent(run: Run, agent: string, change: Partial<AgentState>, ...events: EventBody[]): void {
  const { agents } = run.state;
  run.update({ agents: { ...agents, [agent]: { ...agents[agent], ...change } as AgentState } }, ...events);
}

function dossierFor(run: Run, { agent, brief, part }: Assignment, { mayThaw = false }: Job): Dossier {
  const { papers, guidance, frozen, findings } = run.state;
  const isAdvice = ({ topic, status, kind }: Finding): boolean =>
    topic === "plan" &&
    status === "deferred" &&
    ["review", kind === "docs" && docsFollow ? "docs" : "task"].includes(brief.kind);
  const docsFollow = run.statusOf("docs") === "pending" || run.statusOf("docs") === "running";
  const isNamed = ({ id }: Finding): boolean => "findings" in brief && brief.findings.includes(id);
  const writers = writersOf(run.state).filter(
    (writer) => writer.agent !== agent && (brief.kind !== "review" || !part || writer.part === part),
  );
  return {
    papers,
    guidance,
    docsFollow,
    frozen,
    mayThaw,
    notes: writers.map(({ agent, ref, commit }) => ({ agent, ref, commit })),
    findings: findings.filter((finding) => isNamed(finding) || isAdvice(finding)),
  };
}
