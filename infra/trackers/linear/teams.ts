import * as z from "zod";
import { TrackerError } from "../../../schemas/failure.ts";
import { oneLine } from "../../../schemas/text.ts";
import { type LinearApi, nodesOf } from "./api.ts";

const TEAM = `query Team($key: String!) { found: teams(filter: { key: { eqIgnoreCase: $key } }, first: 1) { nodes { id } } }`;

const LABEL = `query Label($name: String!, $teamId: ID!) {
  found: issueLabels(
    filter: { name: { eqIgnoreCase: $name }, or: [{ team: { null: true } }, { team: { id: { eq: $teamId } } }] }
    first: 1
  ) { nodes { id } }
}`;

const NEW_LABEL = `mutation AddLabel($name: String!, $teamId: String!) {
  issueLabelCreate(input: { name: $name, teamId: $teamId }) { issueLabel { id } }
}`;

const Entity = z.object({ id: z.string() });
const FoundId = z.object({ found: nodesOf(Entity) }).transform(({ found }) => found[0]?.id);
const NewLabel = z.object({ issueLabelCreate: z.object({ issueLabel: Entity }) });

export async function teamIdOf(api: LinearApi, key: string): Promise<string> {
  const id = await api.ask(TEAM, { key }, FoundId);
  if (id) return id;
  const cause = `Linear shows this token no team "${oneLine(key, 60)}".`;
  throw new TrackerError("missing", `${cause} Give a team's key, as ENG is that of the issue ENG-42.`);
}

/** A label that neither the team nor the workspace has is made in the team. */
export async function labelIdOf(api: LinearApi, teamId: string, name: string): Promise<string> {
  const known = await api.ask(LABEL, { name, teamId }, FoundId);
  return known ?? (await api.ask(NEW_LABEL, { name, teamId }, NewLabel)).issueLabelCreate.issueLabel.id;
}
