import { newClock } from "../tracker-server.js";

const account = (accountId, accountType) => ({ accountId, accountType, displayName: accountId });

export const PEOPLE = {
  self: account("waggle", "atlassian"),
  trusted: account("member", "atlassian"),
  untrusted: account("customer", "customer"),
  outsider: account("outsider", "atlassian"),
  app: account("automation", "app"),
};

export const status = (name, key) => ({ name, statusCategory: { key } });

/** Ends a request with a status and Jira's form of an error. */
export class Rejection extends Error {
  constructor(status, message, field) {
    super(message);
    const body = field ? { errorMessages: [], errors: { [field]: message } } : { errorMessages: [message], errors: {} };
    this.answer = { status, body };
  }
}

/** What the fake Jira holds. */
export class JiraSite {
  pageSize = 3;
  projects = ["PROJ", "OPS"];
  types = ["Epic", "Sub-task", "Bug", "Task"].map((name, id) => ({ id: `${id}`, name, subtask: name === "Sub-task" }));
  /** A new issue has the first, and there is a transition to each. */
  statuses = [
    status("To Do", "new"),
    ...["Testing", "In Progress", "In Review"].map((name) => status(name, "indeterminate")),
    ...["Won't Do", "Done"].map((name) => status(name, "done")),
  ];
  issues = [];
  links = [];
  /** Search never finds an issue that came through the API until `index()` is called: the longest lag there could be. */
  unindexed = new Set();
  #clock = newClock();
  #ids = 10_000;

  index() {
    this.unindexed.clear();
  }

  issue(key) {
    const issue = this.issues.find((each) => each.key === key.toUpperCase());
    if (!issue) throw new Rejection(404, "No such issue, or you may not see it.");
    return issue;
  }

  add(project, given) {
    const number = this.issues.filter((issue) => issue.project === project).length + 1;
    const created = this.#now();
    const fields = { status: this.statuses[0], issuetype: { name: "Task" }, created, updated: created, ...given };
    const issue = { id: this.#id(), key: `${project}-${number}`, project, fields, comments: [], changelog: [] };
    this.issues.push(issue);
    return issue;
  }

  change(key, author, changes) {
    const { fields, changelog } = this.issue(key);
    const items = Object.entries(changes).map(([field, value]) => ({
      field,
      fieldId: field,
      fromString: logged(fields[field]),
      toString: logged(value),
    }));
    Object.assign(fields, changes, { updated: this.#now() });
    changelog.push({ id: this.#id(), author, created: fields.updated, items });
  }

  comment(key, fields) {
    const created = this.#now();
    const comment = {
      id: this.#id(),
      updateAuthor: fields.author,
      created,
      updated: created,
      properties: [],
      ...fields,
    };
    this.issue(key).comments.push(comment);
    return comment;
  }

  changeComment(comment, updateAuthor, fields) {
    return Object.assign(comment, fields, { updateAuthor, updated: this.#now() });
  }

  /** Only the id, unless fields are asked for. */
  view({ id, key, fields }, wanted) {
    if (!wanted?.length) return { id };
    const issuelinks = this.links
      .filter(({ from, to }) => from === key || to === key)
      .map(({ type, from, to }) => {
        const [side, other] = from === key ? ["outwardIssue", to] : ["inwardIssue", from];
        return { type: { name: type }, [side]: { key: other, fields: { status: this.issue(other).fields.status } } };
      });
    return {
      id,
      key,
      fields: Object.fromEntries(wanted.map((name) => [name, { ...fields, issuelinks }[name] ?? null])),
    };
  }

  #id() {
    return String(this.#ids++);
  }

  #now() {
    return this.#clock().replace("Z", "+0000");
  }
}

function logged(value) {
  if (Array.isArray(value)) return value.join(" ");
  return value?.type === "doc" ? "h1. Wiki markup" : (value?.name ?? value);
}
