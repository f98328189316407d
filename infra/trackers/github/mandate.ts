import * as z from "zod";
import type { Mandate } from "../../../schemas/issue.ts";
import { REFUSALS } from "../refusals.ts";
import { isSame } from "../texts.ts";
import { placeOf, repoPath } from "./api.ts";
import { commentsOn, type Topic } from "./comments.ts";
import { readIssue, toText } from "./issues.ts";
import { ifUnderstood } from "./rejection.ts";
import { type Comment, type ListedIssue, Text, Time, User } from "./shapes.ts";

/** Of a longer history GitHub keeps the first text and the latest ones. */
const KEPT_EDITS = 100;
/** A comment touches its issue a moment after it is stored. */
const TOUCH_MS = 100;

const Event = z.object({
  id: z.number(),
  event: z.string(),
  actor: User,
  created_at: Time,
  label: z.object({ name: z.string().nullable() }).nullish(),
  rename: z.object({ from: z.string(), to: z.string() }).nullish(),
});
type Event = z.infer<typeof Event>;

/** An edit's `diff` is the whole text after it, and the first text is listed as an edit too. */
const EDITS = `query ($owner: String!, $name: String!, $number: Int!) {
  repository(owner: $owner, name: $name) { issue(number: $number) {
    body lastEditedAt userContentEdits(first: ${KEPT_EDITS}) { nodes { editedAt deletedAt diff editor { login } } }
  } }
}`;
const Edit = z.object({ editedAt: Time, deletedAt: Time.nullable(), diff: Text, editor: User });
type Edit = z.infer<typeof Edit>;
const History = z.object({
  body: Text,
  lastEditedAt: Time.nullable(),
  userContentEdits: z.object({ nodes: z.array(Edit) }).nullable(),
});
const Edits = z.object({ repository: z.object({ issue: History }) });

/** The issue is read before its history, so that the history covers every change that the issue shows. */
export async function mandate(topic: Topic, label: string): Promise<Mandate> {
  const { api, people, repo, number } = topic;
  const issue = await readIssue(topic);
  const events = await api.list(Event, `GET ${repoPath(repo)}/issues/${number}/events`);
  events.sort((one, other) => one.created_at - other.created_at || one.id - other.id);
  const labelling = labellingIn(events, label);
  const id = String(labelling?.id ?? "none");
  const key = `${repo}#${number}`;
  if (!issue.labels.some((name) => isSame(name, label))) return { id, refusal: REFUSALS.unlabelled(key, label) };
  if (!labelling || !(await people.mayWriteNow(repo, labelling.actor)))
    return { id, refusal: REFUSALS.untrusted(key, label, labelling?.actor?.login) };

  const time = labelling.created_at;
  const comments = await commentsOn(topic);
  const history = (await ifUnderstood(api.graph(Edits, EDITS, placeOf(repo, number))))?.repository.issue;
  const isEdited = events.some(({ event, created_at }) => event === "edited" && created_at > time);
  const isDoubtful =
    !history && (isEdited || (isChanged(issue, events, comments) && !(await people.mayWrite(repo, issue.user))));
  const body = history ? bodyAt(history, labelling) : issue.body;
  if (isDoubtful || body === undefined) return { id, refusal: REFUSALS.edited(key, label) };
  const then = { ...issue, title: titleAt(events, labelling) ?? issue.title, body };
  const earlier = comments.filter((comment) => Math.max(comment.created_at, comment.updated_at) <= time);
  return { id, text: await toText(topic, then, earlier) };
}

/** A server that records the opening as an event has none for the labels that an issue was opened with. */
function labellingIn(events: Event[], label: string): Event | undefined {
  const labelling = events.findLast((each) => each.event === "labeled" && isSame(each.label?.name, label));
  return labelling ?? events.find((each) => each.event === "opened");
}

function titleAt(events: Event[], labelling: Event): string | undefined {
  const index = events.indexOf(labelling);
  const next = events.slice(index).find((event) => event.rename);
  return next ? next.rename?.from : events.findLast((event) => event.rename)?.rename?.to;
}

/** Times are in whole seconds. In the label's own second, only the first text and the labeller's edits count. */
function bodyAt(
  { body, lastEditedAt, userContentEdits }: z.infer<typeof History>,
  labelling: Event,
): string | undefined {
  const time = labelling.created_at;
  if (lastEditedAt === null || lastEditedAt < time) return body;
  const edits = (userContentEdits?.nodes ?? []).toSorted((one, other) => other.editedAt - one.editedAt);
  const isVouchedFor = (each: Edit) =>
    each === edits.at(-1) || isSame(each.editor?.login, labelling.actor?.login ?? "");
  const edit = edits.find((each) => each.editedAt < time || (each.editedAt === time && isVouchedFor(each)));
  const isBeforeGap = edits.length >= KEPT_EDITS && edit === edits.at(-1);
  return edit && edit.deletedAt === null && !isBeforeGap ? edit.diff : undefined;
}

/** For want of a history: whether the issue shows a later change that no comment or event explains. */
function isChanged(issue: ListedIssue, events: Event[], comments: Comment[]): boolean {
  const changed = Date.parse(issue.updated_at);
  return (
    events.every(({ created_at }) => created_at < changed) &&
    comments.every(({ updated_at }) => updated_at + TOUCH_MS < changed)
  );
}
