import type { Context } from "hono";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import {
  Forbidden,
  Missing,
  messageOf,
  Refusal,
  RunFailure,
  TrackerError,
  Unreachable,
  Untimely,
} from "../../schemas/failure.ts";

export const STATUSES = {
  refused: 400,
  unauthorized: 401,
  forbidden: 403,
  missing: 404,
  method: 405,
  untimely: 409,
  "too-large": 413,
  busy: 429,
  internal: 500,
  unreachable: 503,
} satisfies Record<string, ContentfulStatusCode>;
export type ErrorCode = keyof typeof STATUSES;

/** A refusal that is about the request itself. */
export class Denial extends Refusal {
  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}

/** The one place where an error becomes a status. `say` hears of those that nobody expected. */
export function answerError(error: unknown, context: Context, say: (text: string) => void): Response {
  const code = codeOf(error);
  if (code === "internal" && !(error instanceof RunFailure))
    say(`${context.req.method} ${context.req.routePath}: ${(error instanceof Error && error.stack) || error}`);
  if (code === "unauthorized") context.header("www-authenticate", 'Bearer realm="waggle"');
  if (code === "busy" || code === "unreachable") context.header("retry-after", "2");
  return context.json({ error: { code, message: messageOf(error) } }, STATUSES[code]);
}

function codeOf(error: unknown): ErrorCode {
  if (error instanceof Denial) return error.code;
  if (error instanceof Forbidden) return "forbidden";
  if (error instanceof Missing) return "missing";
  if (error instanceof Untimely) return "untimely";
  if (error instanceof Unreachable || (error instanceof TrackerError && error.isPassing)) return "unreachable";
  return error instanceof Refusal ? "refused" : "internal";
}
