import { splitKey } from "../../../schemas/issue.ts";
import { trackerContract } from "./contract.js";
import { useGitHub } from "./use-github.js";

const PAGE_SIZE = 3;
const PEOPLE = { trusted: "maintainer", untrusted: "triager" };
const STATES = { inProgress: "in-progress", inReview: "in-review", back: "needs-attention", custom: "qa" };

const at = useGitHub({ pageSize: PAGE_SIZE });

trackerContract("GitHub", () => ({ tracker: at.tracker, fake: driverOf(at) }));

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
