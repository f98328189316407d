import { Store } from "../data/store.ts";

/** The address after its `#`. */
export interface Route {
  parts: string[];
  query: URLSearchParams;
}

export const route = new Store<Route>({ parts: [], query: new URLSearchParams() });

export function watchRoute(): void {
  const read = (): void => route.set(routeOf(location.hash));
  addEventListener("hashchange", read);
  read();
}

export function href(parts: string[], query: Record<string, string | undefined> = {}): string {
  const given = Object.entries(query).flatMap(([key, value]) => (value ? [[key, value]] : []));
  return `#/${parts.map(encodeURIComponent).join("/")}${given.length ? `?${new URLSearchParams(given)}` : ""}`;
}

export function runHref(run: string, ...more: string[]): string {
  return href(["runs", run, ...more]);
}

function routeOf(hash: string): Route {
  const [, path = "", query] = hash.match(/^#?([^?]*)\??(.*)$/s) ?? [];
  return { parts: path.split("/").filter(Boolean).map(decoded), query: new URLSearchParams(query) };
}

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}
