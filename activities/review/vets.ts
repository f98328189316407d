import type { Vets } from "../agent/vet.ts";

export const REVIEW_VETS: Vets = {};
