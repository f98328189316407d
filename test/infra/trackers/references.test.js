import { expect, test } from "vitest";
import { parseReference, repoAt, repoInEnv } from "../../../infra/trackers/references.ts";
import { Refusal } from "../../../schemas/failure.ts";

const JIRA = { JIRA_BASE_URL: "https://acme.example", JIRA_API_TOKEN: "dummy" };
const LINEAR = { LINEAR_API_KEY: "dummy" };
const ENTERPRISE = { GITHUB_API_URL: "https://git.example/api/v3" };
const ALIAS = { github: { hosts: ["Work-Alias"] } };

const github = (repo) => ({ tracker: "github", repo, number: 42 });
const keyIn = (tracker) => ({ tracker, key: "PROJ-42" });

test.each([
  ["42", {}, github()],
  [" #42 ", JIRA, github()],
  ["owner/re.po#42", {}, github("owner/re.po")],
  ["https://github.com/o/r/issues/42#issuecomment-7", {}, github("o/r")],
  ["https://www.github.com/o/r/pull/42/files?w=1", {}, github("o/r")],
  ["https://git.example/o/r/issues/42", ENTERPRISE, github("o/r")],
  ["PROJ-42", JIRA, keyIn("jira")],
  ["proj-42", LINEAR, keyIn("linear")],
  ["https://acme.example/browse/PROJ-42?focusedId=1", { ...JIRA, ...LINEAR }, keyIn("jira")],
  ["https://acme.example/jira/software/projects/PROJ/boards/1?selectedIssue=PROJ-42", JIRA, keyIn("jira")],
  ["https://linear.app/acme/issue/PROJ-42/add-a-flag", JIRA, keyIn("linear")],
])("%s names an issue", (typed, env, reference) => {
  expect(parseReference(typed, { env, config: {} })).toEqual(reference);
});

test("with two tokens, the repository says whose PROJ-42 is meant", () => {
  expect(parseReference("PROJ-42", { env: { ...JIRA, ...LINEAR }, config: {} }, "linear")).toEqual(keyIn("linear"));
});

test.each([
  ...["", "0", "#", "42x", "repo#42", "../..#42", "o/r/x#42", "https://github.com/o/r"].map((typed) => [
    typed,
    {},
    /names no issue/,
  ]),
  ["PROJ-42", {}, /JIRA_API_TOKEN, or LINEAR_API_KEY/],
  ["PROJ-42", { ...JIRA, ...LINEAR }, /tracker\.kind/],
  ["https://git.example/o/r/issues/42", {}, /not the host that the token is for.*GITHUB_API_URL/],
  ["https://github.com/o/r/issues/42", ENTERPRISE, /not the host that the token is for/],
  ["https://github.com@git.example/o/r/issues/42", {}, /^git\.example is not the host/],
  ["https://other.example/browse/PROJ-42", JIRA, /not the host that the token is for.*JIRA_BASE_URL/],
])("%j is refused", (typed, env, message) => {
  const parse = () => parseReference(typed, { env, config: {} });
  expect(parse).toThrow(Refusal);
  expect(parse).toThrow(message);
});

test.each([
  ["https://github.com/o/r.git", {}, {}, "o/r"],
  ["git@github.com:o/r.git", {}, {}, "o/r"],
  ["ssh://git@ssh.github.com:443/o/r", {}, {}, "o/r"],
  ["git@work-alias:o/r.git", {}, ALIAS, "o/r"],
  ["git@work-alias:o/r.git", {}, {}, undefined],
  ["git@git.example:o/r.git", ENTERPRISE, {}, "o/r"],
  ["https://git.example:8443/o/r/", {}, { github: { apiUrl: "https://git.example:8443/api/v3/" } }, "o/r"],
  ["git@acme.ghe.example:o/r.git", { GITHUB_API_URL: "https://api.acme.ghe.example" }, {}, "o/r"],
  ["git@git.example:o/r.git", {}, {}, undefined],
  ["git@github.com:o/r.git", ENTERPRISE, {}, undefined],
  ["/srv/o/r.git", {}, {}, undefined],
])("an SSH alias or an Enterprise host is configurable: the remote %s with %j %j is %s", (url, env, config, repo) => {
  expect(repoAt(url, { env, config })).toBe(repo);
});

test("GH_REPO may start with the token's host, and with no other", () => {
  const repoOf = (GH_REPO) => repoInEnv({ env: { GH_REPO }, config: {} });
  expect(["o/r", "github.com/o/r", "", undefined].map(repoOf)).toEqual(["o/r", "o/r", undefined, undefined]);
  for (const wrong of ["git.example/o/r", "r"]) expect(() => repoOf(wrong)).toThrow(/GH_REPO has to be owner\/name/);
});
