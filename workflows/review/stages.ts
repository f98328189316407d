import { audit, remedy } from "./audit.ts";
import { mend, post } from "./change.ts";
import { verdict } from "./verdict.ts";

export const REVIEW_STAGES = { audit, post, mend, remedy, verdict };
