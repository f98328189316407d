import * as z from "zod";
import type { Mandate } from "../../../schemas/issue.ts";
import { REFUSALS } from "../refusals.ts";
import { isSame } from "../texts.ts";
import { type LinearApi, PAGE_INFO, pageOf } from "./api.ts";
import { trustedComments } from "./comments.ts";
import { fetchIssue, issueOf } from "./issues.ts";
import { isTrusted, Outsider, USER, User } from "./people.ts";

const HISTORY = `query History($key: String!, $after: String) {
  issue(id: $key) {
    history(first: 100, after: $after) {
      nodes {
        id createdAt updatedAt addedLabelIds toTitle updatedDescription
        actor ${USER} botActor { name } descriptionUpdatedBy ${USER}
      }
      ${PAGE_INFO}
    }
  }
}`;

const ORIGIN = `query Origin($key: String!) {
  issue(id: $key) {
    createdAt creator ${USER} botActor { name } externalUserCreator { name } asksExternalUserRequester { name }
  }
}`;

/** Linear groups changes that are close in time, so an entry lasts from `createdAt` to `updatedAt`. */
const Entry = z.object({
  id: z.string(),
  createdAt: z.string(),
  updatedAt: z.string(),
  addedLabelIds: z.array(z.string()).nullable(),
  toTitle: z.string().nullable(),
  updatedDescription: z.boolean().nullable(),
  actor: User.nullable(),
  botActor: Outsider,
  descriptionUpdatedBy: z.array(User).nullable(),
});
type Entry = z.infer<typeof Entry>;

const History = z.object({ issue: z.object({ history: pageOf(Entry) }) }).transform(({ issue }) => issue.history);

const Origin = z.object({
  createdAt: z.string(),
  creator: User.nullable(),
  botActor: Outsider,
  externalUserCreator: Outsider,
  asksExternalUserRequester: Outsider,
});

type Labelling = Pick<Entry, "id" | "createdAt" | "actor" | "botActor">;

/** Linear keeps no earlier description, so after an edit there is nothing to run. */
export async function mandateOf(api: LinearApi, key: string, label: string): Promise<Mandate> {
  // The history is read second, so that it has every edit that the text has.
  const issue = await fetchIssue(api, key);
  const labelId = issue.labels.find(({ name }) => isSame(name, label))?.id;
  if (!labelId) return { id: "none", refusal: REFUSALS.unlabelled(key, label) };
  const history = await api.all(HISTORY, { key }, History);
  history.sort((one, other) => one.createdAt.localeCompare(other.createdAt));

  const labelling = history.findLast((entry) => entry.addedLabelIds?.includes(labelId)) ?? (await creation(api, key));
  const { id, createdAt, actor, botActor } = labelling;
  if (!isTrusted(actor, botActor))
    return { id, refusal: REFUSALS.untrusted(key, label, botActor?.name ?? actor?.name) };
  if (history.some((entry) => editsAfter(entry, labelling))) return { id, refusal: REFUSALS.edited(key, label) };
  return { id, text: { ...issueOf(api.line.site, issue), comments: await trustedComments(api, key, createdAt) } };
}

/** Within the label's own entry the order is unknown, and what counts is who made the edit. */
function editsAfter(entry: Entry, labelling: Labelling): boolean {
  if (entry.id === labelling.id) return (entry.descriptionUpdatedBy ?? []).some((user) => !isTrusted(user));
  return Boolean(entry.toTitle || entry.updatedDescription) && entry.updatedAt > labelling.createdAt;
}

async function creation(api: LinearApi, key: string): Promise<Labelling> {
  const { issue } = await api.ask(ORIGIN, { key }, z.object({ issue: Origin }));
  const outsider = issue.externalUserCreator ?? issue.asksExternalUserRequester ?? issue.botActor;
  return { id: "created", createdAt: issue.createdAt, actor: issue.creator, botActor: outsider };
}
