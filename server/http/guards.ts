import { createHash, timingSafeEqual } from "node:crypto";
import { isIP } from "node:net";
import { finished } from "node:stream";
import type { HttpBindings } from "@hono/node-server";
import type { MiddlewareHandler } from "hono";
import { bodyLimit } from "hono/body-limit";
import { Denial } from "./errors.ts";

export const MOST_BODY_BYTES = 4 * 1024 * 1024;
export const MOST_AT_ONCE = 500;

const LOOPBACK_NAMES = ["localhost", "127.0.0.1", "[::1]"];

export type Access = "full" | "read-only";
export type Tokens = Partial<Record<Access, string>>;
export type Guarded = { Variables: { access: Access } };

export interface Hosts {
  bound: string;
  /** Further names by which it is reached, as through a proxy. */
  names: string[];
  /** It is bound to more than loopback. */
  isOpen: boolean;
}

/** A page of another site may not call, and may not pass for this one by pointing its own name here. */
export function checkHostAndOrigin({ bound, names, isOpen }: Hosts): MiddlewareHandler {
  const isOurs = (name: string): boolean =>
    [...LOOPBACK_NAMES, bound, ...names].includes(name) || (isOpen && isIP(name.replace(/^\[|\]$/g, "")) > 0);
  return ({ req }, next) => {
    const [host, origin] = [URL.parse(`http://${req.header("host")}`), req.header("origin")];
    if (!host || !isOurs(host.hostname))
      throw new Denial("forbidden", "This server does not go by that name. To add one: waggle serve --allow-host NAME");
    const from = URL.parse(origin ?? "");
    if (origin !== undefined && !(from && (from.host === host.host || names.includes(from.hostname))))
      throw new Denial("forbidden", "Pages of other origins may not call this server.");
    return next();
  };
}

export function checkToken(tokens: Tokens): MiddlewareHandler<Guarded> {
  const digestOf = (token: string): Buffer => createHash("sha256").update(token).digest();
  const known = Object.entries(tokens).flatMap(([access, token]) =>
    token ? { access: access as Access, digest: digestOf(token) } : [],
  );
  return (context, next) => {
    const given = digestOf(/^Bearer +(.+)$/i.exec(context.req.header("authorization") ?? "")?.[1] ?? "");
    const found = known.find(({ digest }) => timingSafeEqual(digest, given));
    if (!found)
      throw new Denial("unauthorized", 'The token is missing or wrong. Send it as "Authorization: Bearer TOKEN".');
    context.set("access", found.access);
    return next();
  };
}

export function limitBody(maxSize = MOST_BODY_BYTES): MiddlewareHandler {
  return bodyLimit({
    maxSize,
    onError(context) {
      // What is left of the body is not read.
      context.header("connection", "close");
      throw new Denial("too-large", `A request may have ${maxSize / 1024 / 1024} MiB at most.`);
    },
  });
}

/** Counts what is open for each token, so that viewers cannot shut anyone else out. Returns the way to let a place go. */
export function places(what: string): (access: Access | undefined) => () => void {
  const taken = { full: 0, "read-only": 0, none: 0 };
  return (given) => {
    const access = given ?? "none";
    if (taken[access] >= MOST_AT_ONCE)
      throw new Denial("busy", `${MOST_AT_ONCE} ${what} are open. Try again in a moment.`);
    taken[access]++;
    return () => void taken[access]--;
  };
}

export function limitRequests(): MiddlewareHandler<Guarded> {
  const take = places("requests");
  return (context, next) => {
    const leave = take(context.var.access);
    return next().finally(leave);
  };
}

/** An MCP call may be answered by a stream, which outlasts the request's handler. */
export function limitCalls(): MiddlewareHandler<Guarded & { Bindings: HttpBindings }> {
  const take = places("MCP calls");
  return ({ env, var: { access } }, next) => {
    finished(env.outgoing, take(access));
    return next();
  };
}
