import { invalid, invented, refusal } from "./answers.js";

export const pullRoutes = [
  ["GET", /^\/pulls(?:\/\d+)?$/, readPulls],
  ["POST", /^\/pulls$/, openPull],
  ["PATCH", /^\/pulls\/(\d+)$/, editPull],
  ["PUT", /^\/pulls\/(\d+)\/merge$/, merge],
  ["POST", /^\/pulls\/(\d+)\/comments\/(\d+)\/replies$/, reply],
  ["POST", /^\/pulls\/(\d+)\/requested_reviewers$/, requestReview],
  ["GET", /^\/compare\/(.+)\.\.\.(.+)$/, compare],
];

/** Brings the open pull requests up to date with what has been pushed. */
export function follow(hub, repo) {
  for (const pull of hub.rows("pullRequests", repo).filter(({ state }) => state === "open")) {
    const from = [...hub.repos.values()].find(({ id }) => id === pull.head_repo_id).bare;
    const [head, base] = [from.tip(pull.head_ref) ?? pull.head_sha, repo.bare.tip(pull.base_ref)];
    if (head === pull.head_sha && base === pull.base_sha) continue;
    if (head !== pull.head_sha) repo.bare.keepHead(pull.number, from, head);
    const mergeable = Boolean(repo.bare.mergedTree(base, head));
    const isHeld = repo.mustBeCurrent && repo.bare.distance(base, head).behind > 0;
    const mergeable_state = !mergeable ? "dirty" : isHeld ? "behind" : "clean";
    hub.tables.pullRequests.update(pull.id, { head_sha: head, base_sha: base, mergeable, mergeable_state });
  }
}

export function threadsOf(hub, repo, number) {
  const inline = hub.rows("comments", repo).filter(({ pull_number }) => pull_number === number);
  return inline
    .filter(({ in_reply_to_id }) => !in_reply_to_id)
    .map((first) => ({
      id: `thread-${first.id}`,
      isResolved: repo.resolved.has(`thread-${first.id}`),
      comments: inline
        .filter((comment) => comment === first || comment.in_reply_to_id === first.id)
        .map((comment) => ({ id: comment.id, author: hub.loginOf(comment), body: comment.body })),
    }));
}

function readPulls({ hub, repo, ask }) {
  follow(hub, repo);
  return ask();
}

async function openPull({ hub, repo, request, ask }) {
  const { head, base } = request.body;
  const [owner, branch] = head.includes(":") ? head.split(":") : [repo.name.split("/")[0], head];
  const family = [repo, ...[...hub.repos.values()].filter(({ parent }) => parent === repo)];
  const from = family.find(({ name }) => name.startsWith(`${owner}/`));
  if (!from?.bare.tip(branch)) return invalid("head is invalid");
  if (!repo.bare.tip(base)) return invalid("base is invalid");
  const isTwin = (pull) => pull.state === "open" && pull.head_repo_id === from.id && pull.head_ref === branch;
  if (hub.rows("pullRequests", repo).some(isTwin))
    return invalid(`A pull request already exists for ${owner}:${branch}.`);
  const answer = await ask();
  if (answer.status !== 201) return answer;
  // Then `emulate` lists it among the issues, as GitHub does.
  hub.row("issues", repo, answer.body.number).is_pull_request = false;
  return { status: 201, body: await hub.get(`${request.path}/${answer.body.number}`) };
}

async function editPull({ hub, repo, ask }, number) {
  follow(hub, repo);
  const answer = await ask();
  if (answer.status !== 200) return answer;
  const { title, body, state } = answer.body;
  hub.tables.issues.update(hub.row("issues", repo, number).id, { title, body, state });
  return answer;
}

function merge({ hub, repo, request }, number) {
  follow(hub, repo);
  const pull = hub.row("pullRequests", repo, number);
  if (!pull) return refusal(404, "Not Found");
  if (hub.roleOf(repo, request.login) !== "push") return refusal(403, "Resource not accessible by this token");
  if (pull.state !== "open" || pull.draft) return refusal(405, "Pull Request is not mergeable");
  if ((request.body?.sha ?? pull.head_sha) !== pull.head_sha)
    return refusal(409, "Head branch was modified. Review and try the merge again.");
  if (pull.mergeable_state !== "clean") return refusal(405, "Pull Request is not mergeable");
  const sha = repo.bare.squash(pull.base_ref, pull.head_sha, `${pull.title} (#${number})`);
  const closed = { state: "closed", closed_at: new Date().toISOString() };
  const merged = { merged: true, merged_at: closed.closed_at, merge_commit_sha: sha, mergeable: null };
  hub.tables.pullRequests.update(pull.id, { ...closed, ...merged, mergeable_state: "unknown" });
  hub.tables.issues.update(hub.row("issues", repo, number).id, closed);
  return invented({ body: { sha, merged: true, message: "Pull Request successfully merged" } });
}

/** GitHub wraps a reply in a review with no words. */
async function reply({ hub, repo, request, ask }, number, id) {
  const to = hub.tables.comments.get(Number(id));
  if (to?.pull_number !== Number(number)) return refusal(404, "Not Found");
  follow(hub, repo);
  const path = `/repos/${repo.name}/pulls/${number}`;
  const place = { in_reply_to_id: to.in_reply_to_id ?? to.id, path: to.path, line: to.line, commit_id: to.commit_sha };
  const answer = await ask({ path: `${path}/comments`, body: { ...request.body, ...place } });
  const review = await ask({ path: `${path}/reviews`, body: { event: "COMMENT" } });
  hub.tables.comments.get(answer.body.id).review_id = review.body.id;
  return answer;
}

async function requestReview({ hub, repo, request, ask }, number) {
  const { reviewers } = request.body;
  if (!reviewers.every((login) => hub.roleOf(repo, login) || (hub.userRow(login) && login.endsWith("[bot]"))))
    return refusal(422, "Reviews may only be requested from collaborators.");
  repo.reviewRequests.push(...reviewers.map((login) => ({ number: Number(number), login })));
  return { ...(await ask()), status: 201 };
}

/** The counts are real. The commits in the answer are `emulate`'s. */
async function compare({ hub, repo, ask }, base, head) {
  follow(hub, repo);
  const distance = repo.bare.distance(repo.bare.tip(base) ?? base, repo.bare.tip(head) ?? head);
  if (!distance) return refusal(404, "Not Found");
  const { behind, ahead } = distance;
  const { body } = await ask({ path: `/repos/${repo.name}/compare/${repo.defaultBranch}...${repo.defaultBranch}` });
  const status = behind ? (ahead ? "diverged" : "behind") : ahead ? "ahead" : "identical";
  return invented({ body: { ...body, status, behind_by: behind, ahead_by: ahead, total_commits: ahead } });
}
