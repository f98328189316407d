export const SPEC_BRIEFING = {};
