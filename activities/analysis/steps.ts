import { prepareToRead } from "../prepare-to-read.ts";
import { recordAnalysis } from "./record.ts";

export const ANALYSIS_STEPS = { prepareToRead, recordAnalysis };
