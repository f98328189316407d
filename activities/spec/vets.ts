import type { Vets } from "../agent/vet.ts";

export const SPEC_VETS: Vets = {};
