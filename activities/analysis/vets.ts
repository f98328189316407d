import type { Vets } from "../agent/vet.ts";

export const ANALYSIS_VETS: Vets = {};
