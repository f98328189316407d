import { expect, test } from "vitest";
import { planReview } from "../../../client/review/request.ts";
import { homeOf } from "../../../infra/system/home.ts";
import { givenBranch } from "../../support/reviewing.js";
import { useWorld } from "../../support/world.js";

const world = useWorld();

const plan = (request) => planReview(homeOf(world.env), { cwd: world.repo.path, ...request });
const baseOf = async (request) => (await plan(request)).state.review.since.name;

test("the default branch is the remote's, the one with a usual name or the only other, and never a guess", async () => {
  const commit = givenBranch(world);
  const { repo } = world;
  repo.git("checkout", "-q", "--detach", "work");
  expect((await plan()).state).toMatchObject({ head: commit, review: { name: "HEAD", since: { name: "trunk" } } });
  repo.git("checkout", "-q", "work");
  repo.git("branch", "main", "trunk");
  await expect(plan()).rejects.toThrow(/not clear which branch work .* --base/);
  repo.git("branch", "-m", "trunk", "live/機能");
  repo.git("branch", "-m", "main", "waggle/earlier");
  expect(await baseOf()).toBe("live/機能");
  repo.git("branch", "main", "work");
  repo.git("update-ref", "refs/remotes/origin/release", "live/機能");
  repo.git("symbolic-ref", "refs/remotes/origin/HEAD", "refs/remotes/origin/release");
  expect(await baseOf()).toBe("origin/release");
  expect(await baseOf({ base: "work~1" })).toBe("work~1");
});

test("what cannot be reviewed is refused with the cause", async () => {
  givenBranch(world);
  const { repo } = world;
  const orphan = repo.git("commit-tree", "work^{tree}", "-m", "Elsewhere");
  const undone = repo.git("commit-tree", "trunk^{tree}", "-p", "work", "-m", "Undo it");
  const refusals = [
    [{}, /nothing to review: trunk has no change .* --all/],
    [{ ref: undone }, /nothing to review/],
    [{ ref: "--output=x" }, /--output=x names no commit/],
    [{ ref: "work", base: "gone" }, /gone names no commit/],
    [{ ref: orphan }, /no commit in common/],
    [{ ref: "work", pr: "1" }, /either --pr/],
    [{ ref: "work", post: true }, /--pr NUMBER/],
    [{ all: true, base: "trunk" }, /neither --pr nor --base/],
    [{ ref: "work", skip: ["reviewer", "security-reviewer"] }, /every reviewer/],
    [{ ref: "work", skip: ["review"] }, /is a stage/],
    [{ ref: "work", with: ["nobody"] }, /no stage or reviewer "nobody"/],
    [{ pr: "1" }, /this clone has none/],
  ];
  for (const [request, message] of refusals)
    await expect(plan(request)).rejects.toMatchObject({ name: "Refusal", message: expect.stringMatching(message) });
  repo.write({ "new.js": "" });
  await expect(plan()).rejects.toThrow(/Commit your changes first/);
});
