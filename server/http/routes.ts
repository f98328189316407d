import type { OperationName } from "../../client/operations/operations.ts";

export type Method = "GET" | "POST" | "DELETE";

/**
 * Where each operation is. A `{name}` in a path is the input of that name; the others are in the query, or with POST
 * in a JSON object. The dashboard reads this too, so it imports nothing but types.
 */
export const ROUTES = {
  getOverview: ["GET", "/api/overview"],
  listRuns: ["GET", "/api/runs"],
  startRun: ["POST", "/api/runs"],
  getRun: ["GET", "/api/runs/{run}"],
  waitForRun: ["GET", "/api/runs/{run}/wait"],
  getRunDetail: ["GET", "/api/runs/{run}/detail"],
  getDiff: ["GET", "/api/runs/{run}/diff"],
  getReport: ["GET", "/api/runs/{run}/report"],
  getCheck: ["GET", "/api/runs/{run}/checks/{name}"],
  getEvidence: ["GET", "/api/runs/{run}/evidence"],
  getEvents: ["GET", "/api/runs/{run}/events"],
  getTranscript: ["GET", "/api/runs/{run}/agents/{agent}/transcript"],
  inspectCache: ["GET", "/api/runs/{run}/cache"],
  getReleasePlans: ["GET", "/api/runs/{run}/plans"],
  answerRun: ["POST", "/api/runs/{run}/answer"],
  sayToRun: ["POST", "/api/runs/{run}/say"],
  pauseRun: ["POST", "/api/runs/{run}/pause"],
  resumeRun: ["POST", "/api/runs/{run}/resume"],
  reviseRun: ["POST", "/api/runs/{run}/revise"],
  cancelRun: ["POST", "/api/runs/{run}/cancel"],
  fetchRun: ["POST", "/api/runs/{run}/fetch"],
  listChannels: ["GET", "/api/channels"],
  readChannel: ["GET", "/api/channels/{channel}/messages"],
  sendMessage: ["POST", "/api/channels/{channel}/messages"],
  listMembers: ["GET", "/api/channels/{channel}/members"],
  joinChannel: ["POST", "/api/channels/{channel}/members"],
  declareDone: ["POST", "/api/channels/{channel}/done"],
  searchMemory: ["GET", "/api/memory"],
  addMemory: ["POST", "/api/memory"],
  forgetMemory: ["DELETE", "/api/memory/{id}"],
  getFleet: ["GET", "/api/fleet"],
  getMetrics: ["GET", "/api/metrics"],
  verifyEvidence: ["GET", "/api/verify"],
  planCache: ["GET", "/api/cache/plan"],
  warmCache: ["POST", "/api/cache/warm"],
  startRelease: ["POST", "/api/releases"],
} as const satisfies Record<OperationName, readonly [Method, string]>;

/** Always a stream: the events of every run and daemon. */
export const ALL_EVENTS = "/api/events";
/** Answers `{access}`, which is `full` or `read-only`. */
export const SESSION = "/api/session";
export const OPENAPI = "/api/openapi.json";

/** Has each of a call's notices, as a JSON array in percent-encoding. */
export const NOTICES_HEADER = "x-waggle-notices";

export const PARAMETER = /\{(\w+)\}/g;
