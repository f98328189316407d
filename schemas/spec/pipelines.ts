const WRITING = ["discovery", "brief", "requirements", "architecture", "epics", "readiness"] as const;

export const SPEC_ERRANDS = {
  spec: [...WRITING, "deliver"],
  // Set-up comes first, so that a repository which cannot be built in fails before anything is paid for.
  lifecycle: ["intake", ...WRITING, "sign-off", "batch", "deliver"],
} as const;
