export const CREATE_BRIEFING = {};
