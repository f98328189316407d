import * as z from "zod";
import type { Mandate } from "../../../schemas/issue.ts";
import { REFUSALS } from "../refusals.ts";
import { isSame } from "../texts.ts";
import { issuePath, type JiraApi } from "./api.ts";
import { trustedComments } from "./comments.ts";
import { Account, fetchIssue, issueOf, Time } from "./issues.ts";
import { isPerson, teamAmong } from "./team.ts";

// Where Jira leaves `toString` out, the one that every object inherits is found.
const Value = z.string().catch("");
const Item = z.object({ field: z.string(), fieldId: z.string().nullish(), fromString: Value, toString: Value });
type Item = z.infer<typeof Item>;

const Change = z.object({ id: z.string(), author: Account, created: Time, items: z.array(Item) });
type Change = z.infer<typeof Change>;

export async function mandateOf(api: JiraApi, key: string, label: string): Promise<Mandate> {
  // The changelog is read second, so that it has every edit that the text has.
  const issue = await fetchIssue(api, key);
  const changes = await api.all(`${issuePath(key)}/changelog`, "values", Change);
  const { labels, creator, created, summary } = issue.fields;
  const hasLabel = (names: string[]): boolean => names.some((name) => isSame(name, label));
  if (!hasLabel(labels)) return { id: "none", refusal: REFUSALS.unlabelled(key, label) };

  const putsOn = (item: Item): boolean => hasLabel(item.toString.split(" ")) && !hasLabel(item.fromString.split(" "));
  const index = changes.findLastIndex((change) => itemsAbout("labels", [change]).some(putsOn));
  const { id, author, created: labelledAt } = changes[index] ?? { id: "created", author: creator, created };
  // A change shows the right to edit. To open an issue with a label takes less.
  const isTrusted = index < 0 ? await teamAmong(api, key, [author]) : isPerson;
  if (!isTrusted(author)) return { id, refusal: REFUSALS.untrusted(key, label, author?.displayName) };

  // The changelog has an earlier summary as it was, but a description only in a markup that loses some of it.
  const later = changes.slice(index + 1);
  if (itemsAbout("description", later).length > 0) return { id, refusal: REFUSALS.edited(key, label) };
  const title = itemsAbout("summary", later)[0]?.fromString ?? summary;
  const comments = await trustedComments(api, key, labelledAt);
  return { id, text: { ...issueOf(api.line.site, issue), title, comments } };
}

function itemsAbout(field: string, changes: Change[]): Item[] {
  return changes.flatMap(({ items }) => items).filter((item) => (item.fieldId ?? item.field) === field);
}
