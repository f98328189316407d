import * as z from "zod";
import { briefKind } from "../brief-kind.ts";
import { Move, PerspectiveName, Round } from "./state.ts";

const seat = { perspective: PerspectiveName, hasGoals: z.boolean() };

export const ANALYSIS_BRIEFS = [
  /** `move` is a person's, for a perspective that joins the discussion late. */
  briefKind("explore", { ...seat, move: Move }),
  briefKind("examine", { ...seat, move: Move, notes: z.string().optional(), others: z.array(PerspectiveName) }),
  briefKind("debate", { perspective: PerspectiveName, move: Move, rounds: z.array(Round) }),
  briefKind("synthesize", { hasGoals: z.boolean(), rounds: z.array(Round), gaps: z.array(z.string()) }),
] as const;
