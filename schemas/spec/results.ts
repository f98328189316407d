import { Architecture } from "./results/architecture.ts";
import { Epics } from "./results/epics.ts";
import { Opinion } from "./results/opinion.ts";
import { Discovery, ProductBrief, Requirements } from "./results/product.ts";

export const SPEC_RESULTS = {
  "spec-research": Discovery,
  "spec-brief": ProductBrief,
  "spec-requirements": Requirements,
  "spec-architecture": Architecture,
  "spec-epics": Epics,
  "spec-opinion": Opinion,
};

/** The results behind the documents that there are so far. */
export interface Contents {
  research?: Discovery;
  brief?: ProductBrief;
  requirements?: Requirements;
  architecture?: Architecture;
  epics?: Epics;
}
