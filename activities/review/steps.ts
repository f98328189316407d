import { storeFixes } from "./fixes.ts";
import { postReview } from "./post.ts";
import { surveyChange } from "./survey.ts";

export const REVIEW_STEPS = { surveyChange, postReview, storeFixes };
