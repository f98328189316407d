import { posix } from "node:path";
import { findingDetail } from "../../infra/bus/blobs.ts";
import { changedPaths } from "../../infra/git/changes.ts";
import { digest } from "../../infra/system/files.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { Finding } from "../../schemas/finding.ts";
import { findingLine } from "../../schemas/finding-rules.ts";
import { inert, posted, quoted } from "../../schemas/markdown.ts";
import { ranked } from "../../schemas/review/rules.ts";
import type { Assessment } from "../../schemas/review/state.ts";
import { tally } from "../../schemas/review/wording.ts";
import { clipMiddle, paragraphs } from "../../schemas/text.ts";
import type { Step } from "../step.ts";
import { positionIn } from "./position.ts";

const DETAIL_CHARS = 3000;

/** Posts the review of the person's commit, and returns its address. The same findings on one commit are posted once. */
export async function postReview(step: Step, review: Assessment, findings: Finding[]): Promise<string> {
  const { pull, since, commit, verdict } = review;
  if (!pull || !since || !verdict) throw new RunFailure("internal", "The run has no review of a pull request.");
  const placeOf = await placesIn(step, since.commit, commit);
  const comments = [];
  for (const finding of ranked(findings))
    comments.push({ place: await placeOf(finding), body: await commentOn(step, finding) });
  const body = `**Waggle's verdict on ${commit}: ${verdict}** (${tally(findings)}). This review has run no checks.`;
  const said = findings.map(({ severity, title, file, line }) => digest(severity, title, file, line)).sort();
  const forge = await step.trackers.forge(pull.site);
  return forge.review(pull.repo, pull.number, `review/${digest(commit, verdict, said)}`, { commit, body, comments });
}

async function commentOn(step: Step, finding: Finding): Promise<string> {
  const detail = clipMiddle(await findingDetail(step.bus.blobs, finding), DETAIL_CHARS);
  return paragraphs(
    `**${posted(findingLine(finding))}**`,
    detail.trim() && quoted(inert(detail)),
    finding.note && posted(finding.note),
  );
}

/** Finds where a finding's line is in the diff, if it is in it. A path may be written from the root or from `dir`. */
async function placesIn(step: Step, from: string, to: string) {
  const repository = await step.repository();
  await repository.bring(to);
  const [changed, tree] = [await changedPaths(repository.git, from, to, true), await repository.tree(to)];
  return async ({ file = "", line }: Finding) => {
    const path = [posix.join(step.run.repository.dir, file), posix.normalize(file)].find((each) => tree.has(each));
    const change = changed.find((each) => each.path === path);
    if (!change || !line) return undefined;
    const literal = [change.oldPath, change.path].map((each) => `:(top,literal)${each}`);
    const position = positionIn(await repository.git.text(["diff-tree", "-p", "-M", from, to, "--", ...literal]), line);
    return position ? { path: change.path, position } : undefined;
  };
}
