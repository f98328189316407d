import { TrackerError } from "../../../schemas/failure.ts";
import { oneLine } from "../../../schemas/text.ts";
import type { Line } from "../line.ts";

const KINDS: Record<number, TrackerError["kind"]> = { 403: "denied", 404: "missing", 408: "passing", 410: "missing" };
const FIXES: Partial<Record<TrackerError["kind"], string>> = {
  denied: " Check the token's permissions.",
  missing: " Check the name, and that the token may see it.",
};

/** An answer from 400 to 499 other than a rate limit, or a 501. */
export class Rejection extends TrackerError {
  constructor(
    readonly status: number,
    readonly reason: string,
    request: string,
  ) {
    const kind = KINDS[status] ?? "refused";
    super(kind, `GitHub answered ${status} to ${request}: ${reason}.${FIXES[kind] ?? ""}`);
  }
}

/** The result of a request, or nothing if it is rejected with one of these statuses. A 501 counts as a 404. */
export async function unless<Result>(statuses: number[], request: Promise<Result>): Promise<Result | undefined> {
  try {
    return await request;
  } catch (error) {
    if (error instanceof Rejection && statuses.includes(error.status === 501 ? 404 : error.status)) return undefined;
    throw error;
  }
}

/** The result of a query that can be done without, or nothing if the server does not understand it. */
export function ifUnderstood<Result>(query: Promise<Result>): Promise<Result | undefined> {
  return query.catch((error) =>
    error instanceof TrackerError && error.kind === "refused" ? undefined : Promise.reject(error),
  );
}

export async function failureOf(line: Line, request: string, response: Response): Promise<TrackerError> {
  const { status, headers } = response;
  const reason = reasonIn(await response.text().catch(() => "")) || "no reason given";
  const isSpent = headers.has("retry-after") || headers.get("x-ratelimit-remaining") === "0";
  const isLimit =
    status === 429 ||
    (status === 403 && (isSpent || /rate limit|abuse detection/i.test(reason))) ||
    (status === 422 && /submitted too quickly/i.test(reason));
  return isLimit ? spentBy(line, headers) : new Rejection(status, reason, request);
}

/** The hourly limit's reset is taken by GitHub's clock, which may differ from ours. It says nothing of a secondary limit. */
export function spentBy(line: Line, headers: Headers): Promise<TrackerError> {
  const reset = headers.get("x-ratelimit-remaining") === "0" ? Number(headers.get("x-ratelimit-reset")) * 1000 : 0;
  const theirNow = Date.parse(headers.get("date") ?? "") || Date.now();
  return line.spent(headers, reset && Date.now() + reset - theirNow);
}

function reasonIn(body: string): string {
  try {
    const { message, errors = [] } = JSON.parse(body);
    const details = [errors]
      .flat()
      .map((error) => error.message ?? (error.code ? `${error.field} ${error.code}` : error));
    return oneLine([message, ...details].filter(Boolean).join(": "), 400).replace(/\.$/, "");
  } catch {
    return "";
  }
}
