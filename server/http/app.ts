import { Hono } from "hono";
import { secureHeaders } from "hono/secure-headers";
import type { Door } from "../../client/door.ts";
import { httpHandler } from "../mcp/transports.ts";
import { createApi } from "./api.ts";
import { answerError, Denial } from "./errors.ts";
import {
  type Access,
  checkHostAndOrigin,
  checkToken,
  type Guarded,
  type Hosts,
  limitBody,
  limitCalls,
  limitRequests,
  type Tokens,
} from "./guards.ts";
import { createPages } from "./pages.ts";
import { createWebhooks } from "./webhooks.ts";

const [SELF, NONE] = [["'self'"], ["'none'"]];

const contentSecurityPolicy = {
  ...{ defaultSrc: NONE, baseUri: NONE, formAction: NONE, frameAncestors: NONE },
  ...{ scriptSrc: SELF, styleSrc: SELF, connectSrc: SELF, imgSrc: [...SELF, "data:"] },
};

export interface AppOptions {
  doors: Record<Access, Door>;
  tokens: Tokens;
  hosts: Hosts;
  version: string;
  /** The folder of the dashboard's files. */
  pages: string;
}

/** Whatever comes after the check of the token needs one, so a new route is closed unless it is put before. */
export function createApp({ doors, tokens, hosts, version, pages }: AppOptions): Hono<Guarded> {
  const app = new Hono<Guarded>();
  app.onError((error, context) => answerError(error, context, doors.full.options.say));
  app.use(secureHeaders({ contentSecurityPolicy, xFrameOptions: "DENY", strictTransportSecurity: false }));
  app.use((context, next) => {
    context.header("cache-control", "no-store");
    return next();
  });
  app.use(checkHostAndOrigin(hosts));
  app.route("/", createPages(pages));
  app.route("/", createWebhooks(doors.full));
  app.use(checkToken(tokens), limitRequests(), limitBody());
  app.route("/", createApi(doors, version));
  const mcp = { full: httpHandler(doors.full, version), "read-only": httpHandler(doors["read-only"], version) };
  app.all("/mcp", limitCalls(), (context) => mcp[context.var.access](context.req.raw));
  app.all("*", () => {
    throw new Denial("missing", "There is no such route. /api/openapi.json lists them all.");
  });
  return app;
}
