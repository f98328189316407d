import * as z from "zod";
import { TrackerError } from "../../../schemas/failure.ts";
import { oneLine } from "../../../schemas/text.ts";
import { jsonOf, shaped } from "../answers.ts";
import type { Line } from "../line.ts";
import { everyItem } from "../paging.ts";

const BUDGETS = ["requests", "endpoint-requests", "complexity"];
const OAUTH_TOKEN = /^(lin_oauth_|[\da-f]{64}$)/;

const Complaint = z.object({
  message: z.string(),
  extensions: z.object({ code: z.string(), type: z.string(), userPresentableMessage: z.string() }).partial().catch({}),
});
type Complaint = z.infer<typeof Complaint>;

const Answer = z.object({ data: z.unknown().optional(), errors: z.array(Complaint).optional() }).catch({});

export const PAGE_INFO = "pageInfo { hasNextPage endCursor }";

export function nodesOf<T>(node: z.ZodType<T>): z.ZodType<T[]> {
  return z.object({ nodes: z.array(node) }).transform(({ nodes }) => nodes);
}

export interface Page<T> {
  nodes: T[];
  pageInfo: { hasNextPage: boolean; endCursor?: string | null | undefined };
}

export function pageOf<T>(node: z.ZodType<T>): z.ZodType<Page<T>> {
  const pageInfo = z.object({ hasNextPage: z.boolean(), endCursor: z.string().nullish() });
  return z.object({ nodes: z.array(node), pageInfo });
}

/** Something has the id that was chosen for a new issue or comment. */
class Taken extends TrackerError {}

/** Linear's GraphQL API. Documents are constants: whatever varies goes in `variables`. */
export class LinearApi {
  constructor(readonly line: Line) {}

  async ask<T>(query: string, variables: object, shape: z.ZodType<T>): Promise<T> {
    const response = await this.line.send(
      this.line.site,
      { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify({ query, variables }) },
      (token) => (OAUTH_TOKEN.test(token) ? `Bearer ${token}` : token),
    );
    // The status says little: errors come with 200, and a spent limit with 400.
    const { data, errors = [] } = Answer.parse(await jsonOf(this.line, response));
    if (response.status === 429 || errors.some((error) => /ratelimited/i.test(sortOf(error))))
      throw await this.line.spent(response.headers, resetOf(response.headers));
    if (errors[0]) throw failureOf(errors[0]);
    if (response.status === 403) throw new TrackerError("denied", "Linear answered 403. Check the token's rights.");
    return shaped(this.line, shape, data);
  }

  /** Every node of a connection. The query takes `$after`, and `shape` picks the page from its answer. */
  all<T>(query: string, variables: object, shape: z.ZodType<Page<T>>): Promise<T[]> {
    return everyItem(this.line, async (after) => {
      const { nodes, pageInfo } = await this.ask(query, { ...variables, after }, shape);
      return { items: nodes, next: pageInfo.hasNextPage ? pageInfo.endCursor : null };
    });
  }

  /** Runs a mutation whose payload has the alias `change`. */
  async change(mutation: string, variables: object): Promise<void> {
    const { change } = await this.ask(mutation, variables, z.object({ change: z.object({ success: z.boolean() }) }));
    if (!change.success) throw new TrackerError("refused", "Linear did not make the change, and gave no reason.");
  }

  /** A `change` that creates something under a chosen id. Returns whether that id was free. */
  async insert(mutation: string, input: { id: string } & Record<string, unknown>): Promise<boolean> {
    try {
      await this.change(mutation, { input });
      return true;
    } catch (error) {
      if (error instanceof Taken) return false;
      throw error;
    }
  }
}

function sortOf({ extensions }: Complaint): string {
  return `${extensions.code} ${extensions.type}`;
}

function failureOf(error: Complaint): TrackerError {
  const words = oneLine([error.message, error.extensions.userPresentableMessage].filter(Boolean).join(". "), 500);
  const message = `Linear answered: ${words}`;
  if (/authentication/i.test(sortOf(error))) return new TrackerError("denied", "Linear refuses the token. Renew it.");
  if (/forbidden/i.test(sortOf(error))) return new TrackerError("denied", message);
  // These two have no code of their own.
  if (/^entity not found/i.test(words)) return new TrackerError("missing", message);
  if (/^conflict on insert|with id \S+ already exists/i.test(words)) return new Taken("refused", message);
  return new TrackerError(/internal.error|network|lock.timeout/i.test(sortOf(error)) ? "passing" : "refused", message);
}

/** Each budget has its own reset, in milliseconds since 1970. */
function resetOf(headers: Headers): number {
  const resets = BUDGETS.filter((name) => headers.get(`x-ratelimit-${name}-remaining`) === "0").map(
    (name) => Number(headers.get(`x-ratelimit-${name}-reset`)) || 0,
  );
  return Math.max(0, ...resets);
}
