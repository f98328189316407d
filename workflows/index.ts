// The workflow bundle's entry. Temporal knows a workflow by the name that it is exported under.
export { run } from "./run-workflow.ts";
