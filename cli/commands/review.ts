import { patiently } from "../../client/clone.ts";
import { planReview, type ReviewRequest } from "../../client/review/request.ts";
import { homeOf } from "../../infra/system/home.ts";
import { say } from "../output/print.ts";
import { attended, type FollowOptions, startAndFollow } from "./run.ts";

type ReviewOptions = Omit<ReviewRequest, "ref" | "cwd"> & FollowOptions;

export async function review(ref: string | undefined, options: ReviewOptions): Promise<void> {
  const request = { ...attended(options), ref, cwd: process.cwd() };
  const planned = await patiently(say, () => planReview(homeOf(process.env), request));
  await startAndFollow(planned, options);
}
