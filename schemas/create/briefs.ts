import * as z from "zod";
import { briefKind as kind } from "../brief-kind.ts";
import { CheckResult } from "../check-result.ts";

export const CREATE_BRIEFS = [
  kind("scaffold", {}),
  /** With none `failed`, the checks have shown nothing. */
  kind("rescaffold", { failed: z.array(CheckResult) }),
  /** `passing` has the ids of the features that work. */
  kind("readme", { blueprint: z.string(), passing: z.array(z.string()) }),
] as const;
