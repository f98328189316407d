import * as z from "zod";
import { messageOf, TrackerError } from "../../../schemas/failure.ts";
import type { Issue, IssueDraft, IssueState, IssueStates, IssueText, Mandate, Scope } from "../../../schemas/issue.ts";
import type { Line } from "../line.ts";
import { nextState } from "../next-state.ts";
import { fittedName } from "../texts.ts";
import type { Tracker } from "../tracker.ts";
import { LinearApi, nodesOf } from "./api.ts";
import { putComment, trustedComments } from "./comments.ts";
import { CLOSED_TYPES, fetchIssue, findIssue, issueOf, kindOf, search } from "./issues.ts";
import { mandateOf } from "./mandate.ts";
import { labelIdOf, teamIdOf } from "./teams.ts";
import { fitted, idFor } from "./writing.ts";

const CREATE = "mutation AddIssue($input: IssueCreateInput!) { change: issueCreate(input: $input) { success } }";

const STATES = `query States($key: String!) {
  issue(id: $key) { id state { id name type position } team { states(first: 250) { nodes { id name type position } } } }
}`;

const MOVE = `mutation Move($id: String!, $stateId: String!) {
  change: issueUpdate(id: $id, input: { stateId: $stateId }) { success }
}`;

const State = z
  .object({ id: z.string(), name: z.string(), type: z.string(), position: z.number() })
  .transform((state) => ({ ...state, kind: kindOf(state.type) }));

const States = z.object({
  issue: z.object({ id: z.string(), state: State, team: z.object({ states: nodesOf(State) }) }),
});

export class LinearTracker implements Tracker {
  readonly #api: LinearApi;

  constructor(private readonly line: Line) {
    this.#api = new LinearApi(line);
  }

  async issue(key: string): Promise<IssueText> {
    const issue = issueOf(this.line.site, await fetchIssue(this.#api, key));
    return { ...issue, comments: await trustedComments(this.#api, key) };
  }

  async labelled(scope: Scope, label: string): Promise<Issue[]> {
    const query = scope.query?.trim() ?? "";
    const isTeam = query !== "" && !query.startsWith("{");
    const and = [
      ...(query ? [isTeam ? { team: { key: { eqIgnoreCase: query } } } : filterOf(query)] : []),
      { labels: { some: { name: { eqIgnoreCase: label } } } },
      { state: { type: { nin: CLOSED_TYPES } } },
    ];
    const found = await search(this.#api, { and });
    // A mistyped key must not pass for a team with nothing to do.
    if (isTeam && found.length === 0) await teamIdOf(this.#api, query);
    return found.map((issue) => issueOf(this.line.site, issue));
  }

  mandate(key: string, label: string): Promise<Mandate> {
    return mandateOf(this.#api, key, label);
  }

  async create(team: string, marker: string, draft: IssueDraft): Promise<Issue & { isNew: boolean }> {
    const teamId = await teamIdOf(this.#api, team);
    const id = idFor(teamId, marker);
    const known = await findIssue(this.#api, id);
    if (known) return { ...issueOf(this.line.site, known), isNew: false };
    const labelIds = new Set<string>();
    for (const name of draft.labels) labelIds.add(await labelIdOf(this.#api, teamId, name));
    const texts = { title: fittedName(draft.title), description: fitted(draft.body) };
    const isNew = await this.#api.insert(CREATE, { id, teamId, labelIds: [...labelIds], ...texts });
    return { ...issueOf(this.line.site, await fetchIssue(this.#api, id)), isNew };
  }

  comment(key: string, marker: string, text: string): Promise<string> {
    return putComment(this.#api, key, marker, text);
  }

  async move(key: string, state: IssueState, names: Partial<IssueStates> = {}): Promise<void> {
    if (names[state] === "") return;
    const { issue } = await this.#api.ask(STATES, { key }, States);
    const offered = issue.team.states.sort((one, other) => one.position - other.position);
    const next = nextState({ key, current: issue.state, offered }, state, names[state]);
    if (next) await this.#api.change(MOVE, { id: issue.id, stateId: next.id });
  }
}

function filterOf(json: string): object {
  try {
    return JSON.parse(json);
  } catch (error) {
    throw new TrackerError("refused", `A Linear query is a team's key or an IssueFilter in JSON. ${messageOf(error)}`);
  }
}
