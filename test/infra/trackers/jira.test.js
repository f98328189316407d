import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { JiraTracker } from "../../../infra/trackers/jira/tracker.ts";
import { PEOPLE, status } from "../../support/jira/site.js";
import { startJira } from "../../support/jira.js";
import { lineTo } from "../../support/tracker-server.js";
import { failure, trackerContract } from "./contract.js";

const DRAFT = { title: "Fix it", body: "", labels: [] };

let fake;
let tracker;
const trackerWith = (env, config) => new JiraTracker(lineTo("jira", { ...fake.env, ...env }, config));
const seed = (fields) => fake.seed({ title: "Add a flag", body: "Call it quiet.", ...fields });

beforeEach(async () => {
  fake = await startJira();
  tracker = trackerWith({});
});
afterEach(() => fake.close());

trackerContract("Jira", () => ({ tracker, fake }));

describe("reading", () => {
  test("priority and type become labels, and only blocking links count", async () => {
    const bug = seed({ labels: ["bug"], priority: { name: "Highest" }, issuetype: { name: "Bug" } });
    const story = seed({ priority: { name: "Medium" }, issuetype: { name: "Story" } });
    fake.block(bug, story, "Relates");
    expect(await tracker.issue(bug)).toMatchObject({ labels: ["bug", "urgent"], blockedBy: 0 });
    expect(await tracker.issue(story)).toMatchObject({ labels: ["normal", "feature"], blocks: 0 });
  });

  test("comments of apps, restricted ones and those that a stranger changed stay out", async () => {
    const key = seed();
    fake.comment(key, "Automatic.", "app");
    fake.comment(key, "From the public.", "outsider");
    fake.comment(key, "For administrators.", "trusted", { visibility: { type: "role", value: "Administrators" } });
    fake.comment(key, "An internal note.", "trusted", { jsdPublic: false });
    fake.comment(key, "Changed.", "trusted", { updateAuthor: PEOPLE.app });
    fake.comment(key, "By nobody.", "trusted", { author: undefined });
    fake.comment(key, "For all.", "trusted", { jsdPublic: true });
    expect((await tracker.issue(key)).comments).toEqual([{ author: "member", body: "For all." }]);
  });

  test.each([
    ["project = PROJ OR project = OPS order by Rank DESC", ["PROJ-1", "OPS-1"]],
    ['summary ~ "order by (" ORDER BY created', ["OPS-1"]],
    ["summary ~ 'it\\'s )' OR (project = OPS)", ["OPS-1"]],
    ["ORDER BY created", ["PROJ-1", "OPS-1"]],
    [undefined, ["PROJ-1", "OPS-1"]],
  ])("the query %s narrows the search", async (query, keys) => {
    seed({ labels: ["ready"] });
    seed();
    seed({ labels: ["ready"], project: "OPS", title: "Fix order by (name)" });
    expect((await tracker.labelled({ tracker: "jira", query }, "ready")).map(({ key }) => key)).toEqual(keys);
  });

  test.each([
    ["project = PROJ) OR (project = OPS", /without its partner/],
    ['summary ~ "open', /without its partner/],
    ["(project = PROJ", /without its partner/],
    ["colour = red", /Error in the JQL query.*colour/],
  ])("the query %s is refused", async (query, message) => {
    const error = await failure(() => tracker.labelled({ tracker: "jira", query }, "ready"));
    expect(error).toMatchObject({ kind: "refused", message: expect.stringMatching(message) });
  });
});

describe("mandates", () => {
  test("have the summary of then", async () => {
    const key = seed();
    fake.label(key, "ready");
    for (const title of ["Second", "Third"]) fake.edit(key, { title });
    expect(await tracker.mandate(key, "ready")).toMatchObject({ text: { title: "Add a flag" } });
  });

  test.each(["untrusted", "outsider", "app"])("an issue that %s opened with the label has none", async (who) => {
    const key = seed({ labels: ["ready"], who });
    fake.label(key, "another");
    expect((await tracker.mandate(key, "ready")).refusal).toContain(PEOPLE[who].displayName);
  });
});

describe("writing", () => {
  test("an issue is found again before search knows it, and long after", async () => {
    const seedMany = () => Array.from({ length: 120 }, () => seed());
    seedMany();
    const { key } = await tracker.create("proj", "patrol/1", DRAFT);
    seed();
    expect(await tracker.create("PROJ", "patrol/1", DRAFT)).toMatchObject({ key, isNew: false });
    fake.site.index();
    seedMany();
    expect(await tracker.create("PROJ", "patrol/1", DRAFT)).toMatchObject({ key, isNew: false });
  });

  test("nothing is made while Jira cannot say what there is", async () => {
    const body = { issues: [], issueErrors: [{ id: "10000", errorMessage: "Try again." }] };
    fake.faults.script(({ url }) => (url.pathname.endsWith("bulkfetch") ? { body } : undefined));
    expect((await failure(() => tracker.create("PROJ", "patrol/1", DRAFT))).kind).toBe("passing");
    expect(fake.keys()).toEqual([]);
  });

  test("a list whose pages go round in a circle is an error, and no endless poll", async () => {
    fake.faults.script(() => ({ body: { issues: [], nextPageToken: "again" } }));
    expect((await failure(() => tracker.labelled(fake.scope, "ready"))).message).toMatch(/the same page/);
  });

  test("a draft gets a type, and a title and labels that Jira takes", async () => {
    const bug = await tracker.create("PROJ", "a", { ...DRAFT, title: "Two\nlines", labels: ["bug", "tech debt"] });
    expect(bug).toMatchObject({ title: "Two lines", body: "", labels: ["bug", "tech-debt"] });
    await tracker.create("PROJ", "b", DRAFT);
    expect(fake.site.issues.map(({ fields }) => fields.issuetype.name)).toEqual(["Bug", "Task"]);
    expect((await failure(() => tracker.create("NONE", "c", DRAFT))).message).toMatch(/project: There is no such/);
    expect((await failure(() => tracker.create("a/b", "c", DRAFT))).message).toMatch(/tracker\.project/);
  });

  test("someone else's comment with the marker is left alone", async () => {
    const key = seed();
    const theirs = fake.comment(key, "Mine.", "trusted", { properties: [{ key: "waggle", value: { marker: "a" } }] });
    expect(await tracker.comment(key, "a", "Started.")).not.toBe(theirs);
  });

  test("without the usual names, states go by category, and review is skipped", async () => {
    fake.site.statuses = [
      status("Open", "new"),
      ...["Blocked", "Doing"].map((name) => status(name, "indeterminate")),
      ...["Won't Do", "Shipped"].map((name) => status(name, "done")),
    ];
    const key = seed();
    const seen = [];
    for (const state of ["inProgress", "inProgress", "inReview", "back", "done", "back"]) {
      await tracker.move(key, state);
      seen.push(fake.state(key));
    }
    expect(seen).toEqual(["Doing", "Doing", "Doing", "Open", "Shipped", "Shipped"]);
  });

  test("a configured state that is not there is refused, with those that are", async () => {
    const error = await failure(() => tracker.move(seed(), "inReview", { inReview: "QA" }));
    expect(error.kind).toBe("refused");
    expect(error.message).toMatch(/no state "QA".*tracker\.states\.inReview.*"Testing", "In Progress"/);
  });
});

describe("the line", () => {
  test("the address of the token's owner may come from the configuration, and is needed", async () => {
    const key = seed();
    const configured = trackerWith({ JIRA_EMAIL: "" }, { jira: { email: fake.env.JIRA_EMAIL } });
    expect(await configured.issue(key)).toMatchObject({ url: `${fake.url}/browse/${key}` });
    const error = await failure(() => trackerWith({ JIRA_EMAIL: "" }).issue(key));
    expect(error).toMatchObject({ kind: "denied", message: expect.stringContaining("JIRA_EMAIL") });
  });

  test("what is no key is not sent", async () => {
    expect((await failure(() => tracker.issue("../myself"))).kind).toBe("missing");
    expect(fake.requests()).toBe(0);
  });

  test.each([
    [{ body: "<html>Log in</html>" }, "refused"],
    [{ body: { key: "PROJ-1", fields: {} } }, "refused"],
    [{ status: 302, headers: { location: "/login" } }, "refused"],
    [{ status: 403, body: { errorMessages: ["Not allowed."] } }, "denied"],
    [{ status: 401 }, "denied"],
    [{ status: 409 }, "passing"],
    [{ status: 429 }, "limit"],
  ])("the answer %j is %s", async (answer, kind) => {
    fake.faults.script(() => answer);
    expect((await failure(() => tracker.issue("PROJ-1"))).kind).toBe(kind);
  });
});
