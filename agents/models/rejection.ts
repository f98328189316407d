import { isRecord } from "./json.ts";
import { Setback, type SetbackKind } from "./setback.ts";

// Few servers give these a code of their own, so their words are all there is to go by.
const QUOTA = anyOf(
  /insufficient[_ ](quota|balance|credits)/,
  /spend_limit_reached|billing_(hard_limit|not_active|error)/,
  /credit balance is too low|reached your specified .*usage limits/,
  /"quotaId":"[^"]*PerDay/,
);
const RATE_LIMIT = /rate.?limit|tokens per min|\bTPM\b/i;
const OVERFLOW = anyOf(
  /context_length_exceeded|exceed_context_size|request_too_large/,
  /(prompt|input) (is )?too long/,
  /maximum (context|prompt|model) length|max_model_len/,
  /(exceed|greater than|larger than|longer than|overflow)[^.]{0,60}context (window|length|size|limit)/,
  /context (window|length|size)[^.]{0,30}(exceeded|only \d+)/,
  /input token count.{0,40}exceeds|input tokens exceed|exceeded model token limit/,
  /reduce the length of the messages/,
);
const BAD_KEY = /invalid_api_key|API_KEY_INVALID|API key not valid|pass a valid API key/i;
const UNKNOWN_MODEL = /model_not_found|model not exist|not a valid model/i;

/** An error inside a stream has no status, but often a type or a code that stands for one. */
const STATUSES = new Map<unknown, number>([
  ["invalid_request_error", 400],
  ["invalid_prompt", 400],
  ["authentication_error", 401],
  ["permission_error", 403],
  ["not_found_error", 404],
  ["rate_limit_error", 429],
]);

/** Makes sense of an error from any server: a response with this status, or an event inside a stream. */
export function rejection(body: unknown, status?: number, headers?: Headers): Setback {
  const error = innermost(body);
  const whole = typeof body === "string" ? body : (JSON.stringify(body) ?? "");
  const words = typeof error.message === "string" ? error.message : whole;
  const detail = [status && `HTTP ${status}`, headers?.get("location"), words].filter(Boolean).join(": ");
  const meant = status ?? statusOf(error);
  const kind = kindOf(meant, whole);
  if (kind !== "busy") return new Setback(kind, detail);
  return new Setback(kind, detail, retryAfterMs(headers), meant === 429);
}

function kindOf(status: number, text: string): SetbackKind {
  if (status < 400) return "address";
  if (status === 402 || QUOTA.test(text)) return "quota";
  if (status === 408 || status === 429) return "busy";
  if ((status === 413 || OVERFLOW.test(text)) && !RATE_LIMIT.test(text)) return "overflow";
  if (UNKNOWN_MODEL.test(text) || status === 404) return "model";
  if (BAD_KEY.test(text) || status === 401 || status === 403) return "key";
  return status >= 500 ? "busy" : "rejected";
}

function innermost(body: unknown): Record<string, unknown> {
  if (Array.isArray(body)) return innermost(body[0]);
  if (!isRecord(body)) return { message: body };
  return body.error ? innermost(body.error) : body;
}

function statusOf({ code, type }: Record<string, unknown>): number {
  if (Number(code) >= 400 && Number(code) < 600) return Number(code);
  return STATUSES.get(code) ?? STATUSES.get(type) ?? 500;
}

function retryAfterMs(headers: Headers | undefined): number {
  const after = headers?.get("retry-after") ?? "";
  const readings = [Number(headers?.get("retry-after-ms") || Number.NaN), Number(after) * 1000];
  return [...readings, Date.parse(after) - Date.now()].find((ms) => !Number.isNaN(ms)) ?? 0;
}

function anyOf(...patterns: RegExp[]): RegExp {
  return new RegExp(patterns.map((pattern) => pattern.source).join("|"), "i");
}
