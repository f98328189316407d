import type { InputOf, OperationName, OutputOf } from "../../../client/operations/operations.ts";
import { NOTICES_HEADER, PARAMETER, ROUTES } from "../../http/routes.ts";
import { toast } from "./toasts.ts";
import { dropRefused, token } from "./token.ts";

/** `status` is 0 if no answer came. */
export class CallError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export async function call<Name extends OperationName>(
  name: Name,
  input: InputOf<Name>,
  signal?: AbortSignal,
): Promise<OutputOf<Name>> {
  const [method] = ROUTES[name];
  const { path, rest } = placed(name, input);
  const response = await (method === "POST"
    ? request(path, { method, signal, headers: { "content-type": "application/json" }, body: JSON.stringify(rest) })
    : request(path + queryOf(rest), { method, signal }));
  const notices = response.headers.get(NOTICES_HEADER);
  for (const notice of notices ? JSON.parse(decodeURIComponent(notices)) : []) toast(notice, "notice");
  return response.json();
}

/** An operation's path, and the part of its input that is not in it. */
export function placed(name: OperationName, input: object): { path: string; rest: Record<string, unknown> } {
  const rest: Record<string, unknown> = { ...input };
  const path = ROUTES[name][1].replace(PARAMETER, (_, key: string) => {
    const value = String(rest[key]);
    delete rest[key];
    return encodeURIComponent(value);
  });
  return { path, rest };
}

export async function request(path: string, init: RequestInit = {}): Promise<Response> {
  const sent = token.value;
  const headers = { ...init.headers, authorization: `Bearer ${sent}` };
  // The path is relative, so that a proxy can serve the dashboard under one of its own.
  const response = await fetch(`.${path}`, { ...init, headers }).catch(() => {
    const doubt = init.method === "POST" ? " It may have acted all the same: look before you try again." : "";
    throw new CallError(0, `The server does not answer. Is "waggle serve" running?${doubt}`);
  });
  if (response.ok) return response;
  if (response.status === 401) dropRefused(sent);
  const body = await response.json().catch(() => undefined);
  throw new CallError(response.status, body?.error?.message ?? `The server has answered ${response.status}.`);
}

function queryOf(fields: Record<string, unknown>): string {
  const given = Object.entries(fields).flatMap(([key, value]) => (value === undefined ? [] : [[key, String(value)]]));
  return given.length ? `?${new URLSearchParams(given)}` : "";
}
