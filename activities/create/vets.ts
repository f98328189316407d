import type { Vets } from "../agent/vet.ts";

export const CREATE_VETS: Vets = {};
