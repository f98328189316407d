import * as z from "zod";
import { TrackerError } from "../../../schemas/failure.ts";
import { oneLine } from "../../../schemas/text.ts";
import { jsonOf, shaped } from "../answers.ts";
import type { Line } from "../line.ts";
import { everyItem } from "../paging.ts";

const KINDS: Record<number, TrackerError["kind"]> = { 403: "denied", 404: "missing", 408: "passing", 409: "passing" };

const Complaint = z
  .object({ errorMessages: z.array(z.string()).default([]), errors: z.record(z.string(), z.string()).default({}) })
  .catch({ errorMessages: [], errors: {} });

/** Version 3 of Jira Cloud's REST API. */
export class JiraApi {
  constructor(readonly line: Line) {}

  get<T>(path: string, shape: z.ZodType<T>): Promise<T> {
    return this.send("GET", path, undefined, shape);
  }

  async send<T>(method: string, path: string, body: object | undefined, shape: z.ZodType<T>): Promise<T> {
    const email = this.#email();
    const response = await this.line.send(
      `${this.line.site}/rest/api/3/${path}`,
      {
        method,
        headers: { accept: "application/json", "content-type": "application/json" },
        body: body ? JSON.stringify(body) : null,
      },
      (token) => `Basic ${Buffer.from(`${email}:${token}`).toString("base64")}`,
    );
    const { headers } = response;
    const answer = await jsonOf(this.line, response);
    // Jira serves a wrong token as it would a visitor, so a search succeeds and finds nothing.
    if (/FAILED|DENIED/.test(headers.get("x-seraph-loginreason") ?? ""))
      throw new TrackerError("denied", `Jira refuses the token of ${email}. Renew it, or correct JIRA_EMAIL.`);
    if (response.status === 429)
      throw await this.line.spent(headers, Date.parse(headers.get("x-ratelimit-reset") ?? ""));
    if (!response.ok) throw failureOf(`${method} ${path.split("?")[0]}`, response.status, answer);
    return shaped(this.line, shape, answer);
  }

  /** Every item of a list that is paged by offset, and that each page has under `field`. */
  all<T>(path: string, field: string, item: z.ZodType<T>, query: Record<string, string> = {}): Promise<T[]> {
    return everyItem(this.line, async (startAt = "0") => {
      const range = new URLSearchParams({ ...query, startAt, maxResults: "100" });
      const page = await this.get(`${path}?${range}`, z.looseObject({ total: z.number() }));
      const items = shaped(this.line, z.array(item), page[field]);
      const end = Number(startAt) + items.length;
      return { items, next: items.length > 0 && end < page.total ? String(end) : null };
    });
  }

  #email(): string {
    const { env, config } = this.line.surroundings;
    const email = env.JIRA_EMAIL?.trim() || config.jira?.email;
    if (email) return email;
    throw new TrackerError("denied", "Jira asks whose token it is. Set JIRA_EMAIL, or jira.email in config.yaml.");
  }
}

export function issuePath(key: string): string {
  if (/^[a-z]\w*-\d+$/i.test(key)) return `issue/${key}`;
  throw new TrackerError("missing", `"${oneLine(key, 60)}" is no key of a Jira issue. Give one like PROJ-42.`);
}

function failureOf(request: string, status: number, answer: unknown): TrackerError {
  const { errorMessages, errors } = Complaint.parse(answer);
  const reasons = [...errorMessages, ...Object.entries(errors).map(([field, reason]) => `${field}: ${reason}`)];
  const reason = oneLine(reasons.join(" "), 500) || "Check its address, and the rights of the token's owner.";
  return new TrackerError(KINDS[status] ?? "refused", `Jira answered ${status} to ${request}. ${reason}`);
}
