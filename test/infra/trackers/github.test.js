import { describe, expect, test } from "vitest";
import { splitKey } from "../../../schemas/issue.ts";
import { failure, trackerContract } from "./contract.js";
import { useGitHub } from "./use-github.js";

const PAGE_SIZE = 3;
const LABEL = "ready";
const PEOPLE = { trusted: "maintainer", untrusted: "triager" };
const STATES = { inProgress: "in-progress", inReview: "in-review", back: "needs-attention", custom: "qa" };

const at = useGitHub({ pageSize: PAGE_SIZE });

trackerContract("GitHub", () => ({ tracker: at.tracker, fake: driverOf(at) }));

describe("mandates", () => {
  async function labelled() {
    const number = await at.repo.openIssue({ title: "First", body: "First.", as: "stranger" });
    await at.repo.label(number, LABEL);
    return { number, mandate: () => at.tracker.mandate(`${at.repo.name}#${number}`, LABEL) };
  }

  test("have the text of then, unless it has been erased from the history", async () => {
    const { number, mandate } = await labelled();
    for (const text of ["Second", "Third"]) await at.repo.editIssue(number, { title: text, body: text }, "stranger");
    expect(await mandate()).toMatchObject({ text: { title: "First", body: "First." } });
    at.repo.eraseEdits(number);
    expect((await mandate()).refusal).toMatch(/was edited/);
  });

  test.each([
    ["stranger", "First."],
    ["maintainer", "Second."],
  ])("after an edit by %s in the label's own second, the text is %s", async (as, body) => {
    const { number, mandate } = await labelled();
    await at.repo.editIssue(number, { body: "Second." }, as);
    const inOneSecond = async ({ pass }) => {
      const answer = await pass();
      return {
        ...answer,
        body: JSON.stringify(answer.body).replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, "2026-01-02T03:04:05Z"),
      };
    };
    at.intercept("GET", /events$/, inOneSecond);
    at.intercept("POST", /graphql$/, inOneSecond);
    expect(await mandate()).toMatchObject({ text: { body } });
  });

  test("end with the labeller's write access", async () => {
    const { mandate } = await labelled();
    expect(await mandate()).toHaveProperty("text");
    at.repo.grant("maintainer", "triage");
    expect((await mandate()).refusal).toMatch(/by maintainer, who may not/);
  });
});

test("an organisation's or a person's repositories are watched, if they fit the filter and have issues", async () => {
  const keysIn = async (organisation, filter) =>
    (await at.tracker.labelled({ organisation, filter }, LABEL)).map(({ key }) => key);
  const repos = [{ name: "web-a" }, { name: "web-b", archived: true }, { name: "api" }, { name: "own", owner: "me" }];
  for (const fields of repos) await (await at.newRepo({ owner: "shop", ...fields })).openIssue({ labels: [LABEL] });
  await at.newRepo({ owner: "shop", name: "web-c", hasIssues: false });
  expect(await keysIn("shop")).toEqual(["shop/api#1", "shop/web-a#1"]);
  expect(await keysIn("shop", "WEB-*")).toEqual(["shop/web-a#1"]);
  expect(await keysIn("me")).toEqual(["me/own#1"]);
  expect((await failure(() => keysIn("nobody"))).kind).toBe("missing");
  at.intercept("GET", /web-a\/issues$/, () => ({ status: 403, body: { message: "Resource not accessible" } }));
  expect(await keysIn("shop")).toEqual(["shop/api#1"]);
  expect((await failure(() => keysIn("shop", "web-*"))).kind).toBe("denied");
});

function driverOf({ github, repo, intercept }) {
  const numberOf = (key) => splitKey(key).number;
  const keyOf = (number) => `${repo.name}#${number}`;
  return {
    project: repo.name,
    scope: { tracker: "github", repository: repo.name },
    absentKey: keyOf(9999),
    pageSize: PAGE_SIZE,
    longestText: 65_536,
    states: STATES,
    seed: async (fields) => keyOf(await repo.openIssue(fields)),
    label: (key, label, who) => repo.label(numberOf(key), label, PEOPLE[who]),
    unlabel: (key, label) => repo.unlabel(numberOf(key), label),
    edit: (key, fields) => repo.editIssue(numberOf(key), fields),
    comment: (key, text, who) => repo.comment(numberOf(key), text, PEOPLE[who]),
    editLastComment: (key, text) => repo.editComment(repo.comments(numberOf(key)).at(-1).id, text),
    block: (key, byKey) => repo.block(numberOf(key), numberOf(byKey)),
    finish: (key) => repo.closeIssue(numberOf(key)),
    keys: () => repo.issues().map(({ number }) => keyOf(number)),
    comments: (key) => repo.comments(numberOf(key)).map(({ id, body }) => ({ id: String(id), text: body })),
    state: (key) => repo.issue(numberOf(key)).labels.join() || undefined,
    requests: () => github.requests.length,
    faults: {
      loseNextAnswer: () =>
        intercept("POST", /^\/repos/, ({ pass }) => pass().then(() => ({ status: 502 })), { times: 1 }),
      spendLimit: (resetAt) => github.spendRateLimit((resetAt - Date.now()) / 1000),
      refuseToken: () => github.rotateToken(),
      breakDown: () => intercept("GET", /./, () => ({ status: 503 })),
    },
  };
}
