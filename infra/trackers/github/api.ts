import { Octokit } from "@octokit/core";
import * as z from "zod";
import { TrackerError } from "../../../schemas/failure.ts";
import { oneLine } from "../../../schemas/text.ts";
import { shaped, strangeAnswer } from "../answers.ts";
import type { Line } from "../line.ts";
import { everyItem, type PageReader } from "../paging.ts";
import { REPO } from "../references.ts";
import { spentBy, unless } from "./rejection.ts";
import { fetchOver, PAGE_SIZE } from "./transport.ts";

type Parameters = Record<string, unknown>;
type Answer = { data?: object | null; headers: { link?: string } };

const Graph = z.object({
  data: z.unknown().optional(),
  errors: z.array(z.object({ type: z.string().optional(), message: z.string() })).optional(),
});
const GRAPH_KINDS: Record<string, TrackerError["kind"]> = {
  NOT_FOUND: "missing",
  FORBIDDEN: "denied",
  INSUFFICIENT_SCOPES: "denied",
  INTERNAL: "passing",
  SERVICE_UNAVAILABLE: "passing",
};

/** Requests to GitHub, with answers of a known shape. Text goes into a path as a `{parameter}`, which is escaped. */
export class Api {
  readonly #octokit: Octokit;

  constructor(readonly line: Line) {
    const fetch = (url: string, init: RequestInit) => fetchOver(line, url, init);
    const ignore = () => {};
    const log = { debug: ignore, info: ignore, warn: ignore, error: ignore };
    this.#octokit = new Octokit({ baseUrl: line.site, request: { fetch, log }, log });
    this.#octokit.hook.wrap("request", async (request, options) => {
      try {
        const response = await request(options);
        if (typeof response.data === "string" && response.status !== 204) throw strangeAnswer(line);
        return response;
      } catch (error) {
        throw error instanceof Error && error.cause instanceof TrackerError ? error.cause : error;
      }
    });
  }

  async call<Shape>(shape: z.ZodType<Shape>, route: string, parameters: Parameters = {}): Promise<Shape> {
    return shaped(this.line, shape, (await this.#octokit.request(route, parameters)).data);
  }

  /** For a request whose answer does not matter. */
  async write(route: string, parameters: Parameters): Promise<void> {
    await this.#octokit.request(route, parameters);
  }

  list<Item>(item: z.ZodType<Item>, route: string, parameters: Parameters = {}): Promise<Item[]> {
    return everyItem(this.line, this.pageReader(item, route, parameters));
  }

  /** A page is a list, or an object with one list in it. */
  pageReader<Item>(item: z.ZodType<Item>, route: string, parameters: Parameters): PageReader<Item> {
    return async (url = this.#octokit.request.endpoint(route, { ...parameters, per_page: PAGE_SIZE }).url) => {
      const { data = [], headers }: Answer = await this.#octokit.request({ method: "GET", url });
      const list = Array.isArray(data) ? data : Object.values(data ?? {}).find(Array.isArray);
      return {
        items: shaped(this.line, z.array(item), list),
        next: headers.link?.match(/<([^<>]+)>;\s*rel="next"/)?.[1],
      };
    };
  }

  /** Nothing if the server has no GraphQL. */
  async graph<Shape>(shape: z.ZodType<Shape>, query: string, variables: Parameters = {}): Promise<Shape | undefined> {
    const url = `${this.line.site.replace(/\/api\/v3$/, "/api")}/graphql`;
    const response = await unless(
      [404, 405],
      this.#octokit.request({ method: "POST", url, data: { query, variables } }),
    );
    if (!response) return undefined;
    const { data, errors = [] } = shaped(this.line, Graph, response.data);
    if (errors.some(({ type }) => type?.startsWith("RATE_LIMIT")))
      throw await spentBy(this.line, new Headers(response.headers as Record<string, string>));
    const [error] = errors;
    if (!error) return shaped(this.line, shape, data);
    const kind = GRAPH_KINDS[error.type ?? ""] ?? (/^Something went wrong/.test(error.message) ? "passing" : "refused");
    throw new TrackerError(kind, `GitHub's GraphQL answered: ${oneLine(error.message, 400)}`);
  }
}

export function repoPath(repo: string): string {
  if (REPO.test(repo)) return `/repos/${repo}`;
  throw new TrackerError("refused", `"${oneLine(repo, 100)}" is no repository on GitHub. Write it as owner/name.`);
}

/** The variables by which GraphQL finds an issue or a pull request. */
export function placeOf(repo: string, number: number): Parameters {
  const [owner, name] = repo.split("/");
  return { owner, name, number };
}
