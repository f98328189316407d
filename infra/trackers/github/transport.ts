import { TrackerError } from "../../../schemas/failure.ts";
import { digest } from "../../system/files.ts";
import { textOf } from "../answers.ts";
import type { Line } from "../line.ts";
import { Recent } from "./recent.ts";
import { failureOf } from "./rejection.ts";

export const PAGE_SIZE = 100;

/** The newest that every supported Enterprise Server knows. */
const API_VERSION = "2022-11-28";
const MOST_REDIRECTS = 5;
const KEPT_CHARS = 64_000_000;

/** Answers by token and address. GitHub is asked each time whether one still holds, and a yes is free. */
const kept = new Recent<{ etag: string; text: string; headers: Record<string, string> }>(KEPT_CHARS);

/** The `fetch` under Octokit. It returns only whole answers that say yes. */
export async function fetchOver(line: Line, url: string, init: RequestInit): Promise<Response> {
  const key = init.method === "GET" ? `${await callerOf(line)} ${url}` : undefined;
  const known = key ? kept.get(key) : undefined;
  const headers = new Headers(init.headers);
  if (known) headers.set("if-none-match", known.etag);
  const response = await send(line, url, { ...init, headers });
  const text = await textOf(line, response);
  if (known && response.status === 304) return new Response(known.text, { headers: known.headers });
  if (!response.ok) throw new TrackerError("refused", `GitHub pointed away from ${line.site}, which its token is for.`);
  if (key) keep(key, text, response.headers);
  return new Response(text || null, { status: response.status, headers: [...response.headers] });
}

/** Follows redirects within the site, as for a renamed repository, and returns one that leaves it. Throws for a no. */
export async function send(line: Line, address: string, init: RequestInit): Promise<Response> {
  const headers = new Headers(init.headers);
  headers.set("x-github-api-version", API_VERSION);
  headers.set("user-agent", "waggle");
  let url = new URL(address);
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const response = await line.send(url.href, { ...init, headers }, (token) => `Bearer ${token}`);
    if (response.status >= 400) throw await failureOf(line, `${init.method} ${url.pathname}`, response);
    const target = redirectOf(response, url.href);
    if (target?.origin !== url.origin) return response;
    await response.body?.cancel();
    url = target;
  }
  throw new TrackerError("refused", `GitHub redirects ${new URL(address).pathname} without end.`);
}

export function redirectOf({ status, headers }: Response, from: string): URL | undefined {
  const location = headers.get("location");
  const isRedirect = [301, 302, 303, 307, 308].includes(status);
  return isRedirect && location && URL.canParse(location, from) ? new URL(location, from) : undefined;
}

/** Stands for the site and the token in the key of whatever is remembered. */
export async function callerOf(line: Line): Promise<string> {
  return digest(line.site, await line.token());
}

function keep(key: string, text: string, from: Headers): void {
  const etag = from.get("etag");
  const headers = { "content-type": from.get("content-type") ?? "", link: from.get("link") ?? "" };
  if (!etag || isFullLastPage(text, headers.link)) kept.delete(key);
  else kept.set(key, { etag, text, headers }, key.length + text.length);
}

/** Such a page keeps its ETag when another comes after it, so a 304 would hide that one. */
function isFullLastPage(text: string, link: string): boolean {
  if (!text.startsWith("[") || link.includes('rel="next"')) return false;
  try {
    return JSON.parse(text).length >= PAGE_SIZE;
  } catch {
    return true;
  }
}
