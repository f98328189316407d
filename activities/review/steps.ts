import { storeFixes } from "./fixes.ts";
import { postReview } from "./post.ts";
import { prepareReading, surveyChange } from "./prepare.ts";

export const REVIEW_STEPS = { prepareReading, surveyChange, postReview, storeFixes };
