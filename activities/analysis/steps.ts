import { prepareToRead } from "../environment.ts";
import { recordAnalysis } from "./record.ts";

export const ANALYSIS_STEPS = { prepareToRead, recordAnalysis };
