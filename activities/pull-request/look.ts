import type { Forge } from "../../infra/trackers/forge.ts";
import type { Followed, Sight } from "../../schemas/following.ts";
import { ciStatusOf } from "../../schemas/following-rules.ts";
import type { CiResult, Deployment, Pull, Remark, Verdict } from "../../schemas/pull-request.ts";
import type { Step } from "../step.ts";
import { forgeOf, pullSettingsOf } from "./forge.ts";

const MOST_FAILURES = 5;
const MOST_REMARKS = 40;
/** In the conversation, these are for a bot or for someone else. */
const NOT_FOR_US = /^\s*[/@](?!waggle\b)/i;

type Known = Pick<Followed, "number" | "branch" | "pushed" | "pushedBase" | "seen" | "ours" | "alias">;

export async function lookAtPull(step: Step, known: Known): Promise<Sight> {
  const { forge, repo, follow } = await forgeOf(step);
  const { number, pushed, seen, ours } = known;
  const pull = await forge.pull(repo, number);
  const head = await headOf(step, pull, known);
  const isOurTurn = pull.state === "open" && head === pushed;
  const results = pull.state !== "closed" && head === pushed ? await resultsOf(forge, repo, known) : [];
  const { remarks, verdicts } = isOurTurn ? await forge.feedback(repo, number) : { remarks: [], verdicts: [] };
  const fresh = remarks.filter((remark) => isForUs(remark) && ![...seen, ...ours].includes(remark.id));
  const isCurrent = isOurTurn && namesOfPushed(known).includes(pull.head.commit);
  return {
    ...{ state: pull.state, mergeCommit: pull.mergeCommit, isDraft: pull.isDraft, head, base: pull.base.branch },
    isMergeable: isCurrent ? pull.isMergeable : null,
    mustUpdate: isCurrent && pull.mustUpdate,
    isBehind: isOurTurn && ((await forge.isBehind(repo, pull.base.branch, head)) ?? (await hasBaseMoved(step, known))),
    ci: ciStatusOf(results),
    failures: results.filter(({ status }) => status === "failed").slice(0, MOST_FAILURES),
    remarks: fresh.slice(0, MOST_REMARKS).map(({ id, isBot }) => ({ id, isBot })),
    ...standingOf(verdicts, remarks, namesOfPushed(known), follow.bots?.map(({ login }) => login) ?? []),
  };
}

export async function lookAtDeployment(step: Step, commit: string, environment: string): Promise<Deployment> {
  const { forge, repo } = await forgeOf(step);
  return forge.deployment(repo, commit, environment);
}

/** What the forge may call the commit that was last pushed. */
export function namesOfPushed({ pushed, alias }: Known): string[] {
  return alias?.commit === pushed ? [pushed, alias.name] : [pushed];
}

async function hasBaseMoved(step: Step, { pushedBase }: Known): Promise<boolean> {
  const { fetchUrl, base } = pullSettingsOf(step);
  const tip = await (await (await step.repository()).remote(fetchUrl)).tipOf(base);
  return tip !== undefined && tip !== pushedBase;
}

/** Once the branch has moved on from an alias, a pass there says nothing of it, and a failure is heeded once. */
async function resultsOf(forge: Forge, repo: string, { pushed, alias, seen }: Known): Promise<CiResult[]> {
  const isHeeded = ({ id, status }: CiResult): boolean =>
    alias?.commit === pushed || (status === "failed" && !seen.includes(id));
  return [...(await forge.ci(repo, pushed)), ...(alias ? await forge.ci(repo, alias.name) : []).filter(isHeeded)];
}

/** The forge learns of a push a little later than git, so git is asked when they seem to differ. */
async function headOf(step: Step, pull: Pull, { branch, pushed, alias }: Known): Promise<string> {
  const isAlias = pull.head.commit === alias?.name;
  if (!isAlias && (pull.state !== "open" || pull.head.commit === pushed)) return pull.head.commit;
  const remote = await (await step.repository()).remote(pullSettingsOf(step).pushUrl);
  return (await remote.tipOf(branch)) ?? (isAlias ? pushed : pull.head.commit);
}

function isForUs({ kind, body, isResolved }: Remark): boolean {
  return !isResolved && !(kind === "conversation" && NOT_FOR_US.test(body));
}

/** An approval is a person's, and is for this commit. */
function standingOf(
  verdicts: Verdict[],
  remarks: Remark[],
  names: string[],
  configured: string[],
): Pick<Sight, "isApproved" | "objectors" | "bots" | "isCleanByBots"> {
  const isHead = (commit = ""): boolean => names.includes(commit);
  const [robots, people] = [verdicts.filter(({ isBot }) => isBot), verdicts.filter(({ isBot }) => !isBot)];
  const objectors = people.filter(({ state }) => state === "changes").map(({ author }) => author);
  const botObjects = robots.some(({ state, commit }) => state === "changes" && isHead(commit));
  const reviewerOf = (login: string): Verdict | undefined => robots.find(({ author }) => isSameBot(author, login));
  const others = robots.filter(({ author }) => !configured.some((login) => isSameBot(author, login)));
  const bots = [...configured, ...others.map(({ author }) => author)];
  const hasBotRemark = remarks.some(({ isBot, commit }) => isBot && isHead(commit));
  const isSeconded = people.some(({ state, commit }) => state === "approved" && isHead(commit));
  const due = bots.filter((login) => !isHead(reviewerOf(login)?.lastCommit));
  return {
    isApproved: isSeconded && objectors.length === 0 && !botObjects,
    objectors,
    bots: due,
    isCleanByBots: bots.length > 0 && due.length === 0 && !botObjects && !hasBotRemark,
  };
}

function isSameBot(a: string, b: string): boolean {
  const [first, second] = [a, b].map((login) => login.toLowerCase().replace(/\[bot\]$/, ""));
  return first === second;
}
