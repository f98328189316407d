import { type Context, Hono } from "hono";
import type { Door } from "../../client/door.ts";
import type { Operation } from "../../client/operations/operation.ts";
import { OPERATIONS, type OperationName } from "../../client/operations/operations.ts";
import { Denial } from "./errors.ts";
import type { Access, Guarded } from "./guards.ts";
import { inputOf } from "./input.ts";
import { openApiDocument } from "./openapi.ts";
import { ALL_EVENTS, NOTICES_HEADER, OPENAPI, PARAMETER, ROUTES, SESSION } from "./routes.ts";
import { everyEvent, STREAMED, streamer, wantsStream } from "./streams.ts";

const MOST_NOTICES = 5;
const NOTICE_CHARS = 300;

/** The routes under `/api`, for requests whose token has been checked. */
export function createApi(doors: Record<Access, Door>, version: string): Hono<Guarded> {
  const api = new Hono<Guarded>();
  const stream = streamer(doors.full);
  api.get(SESSION, (context) => context.json({ access: context.var.access, version }));
  api.get(OPENAPI, (context) => context.json(openApiDocument(version)));
  api.get(ALL_EVENTS, (context) => stream(context, everyEvent));
  for (const name of Object.keys(ROUTES) as OperationName[]) {
    const [[method, path], source] = [ROUTES[name], STREAMED[name]];
    api.on(method, path.replace(PARAMETER, ":$1"), (context) =>
      source && wantsStream(context)
        ? stream(context, source)
        : answer(context, doors[context.var.access], OPERATIONS[name]),
    );
  }
  for (const [, path] of Object.values(ROUTES)) {
    const methods = Object.values(ROUTES).flatMap((route) => (route[1] === path ? route[0] : []));
    api.all(path.replace(PARAMETER, ":$1"), (context) => {
      context.header("allow", methods.join(", "));
      throw new Denial("method", `${path} takes ${methods.join(" or ")}.`);
    });
  }
  return api;
}

async function answer(context: Context<Guarded>, door: Door, operation: Operation): Promise<Response> {
  door.assertOffers(operation);
  const { result, notices } = await door.perform(
    operation,
    await inputOf(context.req, operation.input),
    context.req.raw.signal,
  );
  const shown = notices.slice(0, MOST_NOTICES).map((notice) => notice.slice(0, NOTICE_CHARS).toWellFormed());
  if (shown.length) context.header(NOTICES_HEADER, encodeURIComponent(JSON.stringify(shown)));
  return context.json(result as object);
}
