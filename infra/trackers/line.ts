import { messageOf, TrackerError } from "../../schemas/failure.ts";
import type { TrackerName } from "../../schemas/issue.ts";
import { fetchWith } from "../http/fetch.ts";
import { type Surroundings, siteOf, TRACKER_TITLES, tokenOf } from "./sites.ts";

/** Where spent rate limits are noted, so that every run waits for the reset. */
export interface Limits {
  until(name: string): Promise<number>;
  set(name: string, forMs: number): Promise<void>;
}

const USUAL_HOLD_MS = 60_000;
const LONGEST_HOLD_MS = 2 * 3_600_000;

/** An adapter's way to its tracker, for one piece of work. */
export class Line {
  readonly site: string;
  readonly title: string;
  #token: Promise<string> | undefined;

  constructor(
    readonly name: TrackerName,
    readonly surroundings: Surroundings,
    private readonly limits?: Limits,
  ) {
    this.site = siteOf(name, surroundings);
    this.title = TRACKER_TITLES[name];
  }

  token(): Promise<string> {
    this.#token ??= tokenOf(this.name, this.surroundings);
    return this.#token;
  }

  /**
   * Sends a request to the site and to no other, with the header that `authorize` makes of the token. Throws for no
   * answer, a refused token or a server's fault, and returns any other answer.
   */
  async send(url: string, init: RequestInit, authorize: (token: string) => string): Promise<Response> {
    if (new URL(url).origin !== new URL(this.site).origin)
      throw new TrackerError("refused", `${this.title} pointed to ${new URL(url).host}, which its token is not for.`);
    const until = (await this.limits?.until(this.#mark)) ?? 0;
    if (until > Date.now()) throw this.#limited(until);
    let response = await this.#fetch(url, init, authorize);
    if (response.status === 401) {
      await response.body?.cancel();
      this.#token = undefined;
      response = await this.#fetch(url, init, authorize);
    }
    // 501 is no fault that passes: the server lacks the route.
    if (response.status === 501 || (response.status !== 401 && response.status < 500)) return response;
    await response.body?.cancel();
    if (response.status === 401) throw new TrackerError("denied", `${this.title} refuses the token. Renew it.`);
    throw new TrackerError("passing", `${this.title} answered ${response.status}.`);
  }

  /** Notes that a rate limit is spent, and returns the error to throw. `resetAt` serves where there is no `retry-after`. */
  async spent(headers: Headers, resetAt: number): Promise<TrackerError> {
    const askedMs = Number(headers.get("retry-after")) * 1000 || (resetAt ? resetAt - Date.now() : USUAL_HOLD_MS);
    const forMs = Math.min(Math.max(askedMs, 1000), LONGEST_HOLD_MS);
    await this.limits?.set(this.#mark, forMs);
    return this.#limited(Date.now() + forMs);
  }

  get #mark(): string {
    return `limited ${this.site}`;
  }

  #limited(until: number): TrackerError {
    const time = new Date(until).toISOString().slice(11, 19);
    return new TrackerError("limit", `${this.title}'s rate limit is spent until ${time} UTC.`, until);
  }

  async #fetch(url: string, init: RequestInit, authorize: (token: string) => string): Promise<Response> {
    const headers = new Headers(init.headers);
    headers.set("authorization", authorize(await this.token()));
    return fetchWith(this.surroundings.env)(url, { ...init, headers }).catch((error) => {
      throw new TrackerError(
        "passing",
        `${this.title} does not answer at ${this.site}: ${messageOf(error.cause ?? error)}`,
      );
    });
  }
}
