// The workflow bundle's entry. Temporal knows a workflow by the name that it is exported under.
export { daemon } from "./daemon-workflow.ts";
export { run } from "./run-workflow.ts";
