import { verify } from "@octokit/webhooks-methods";
import { Hono, type MiddlewareHandler } from "hono";
import type { Door } from "../../client/door.ts";
import { Waker } from "../../client/webhooks/waker.ts";
import { hintOf, Payload } from "../../schemas/delivery.ts";
import { Refusal } from "../../schemas/failure.ts";
import { Denial } from "./errors.ts";
import { limitBody, limitRequests } from "./guards.ts";

const SIGNATURE = "x-hub-signature-256";

/** It needs no token: the signature takes its place. The answer names those that are woken, for GitHub's log. */
export function createWebhooks(door: Door): Hono {
  const secret = door.options.home.env.WAGGLE_WEBHOOK_SECRET?.trim() ?? "";
  const waker = new Waker();
  // What cannot be right is refused before its body is read.
  const needsSignature: MiddlewareHandler = ({ req }, next) => {
    if (!secret || !/^sha256=[0-9a-f]{64}$/.test(req.header(SIGNATURE) ?? "")) throw unsigned();
    return next();
  };
  return new Hono().post("/webhooks/github", needsSignature, limitRequests(), limitBody(), async (context) => {
    const { req } = context;
    const body = Buffer.from(await req.arrayBuffer()).toString();
    if (!body || !(await verify(secret, body, req.header(SIGNATURE) ?? ""))) throw unsigned();
    const hint = hintOf(req.header("x-github-event") ?? "", payloadOf(body));
    return context.json({ woken: hint ? await waker.take(await door.client({ onlyRevive: true }), hint) : [] });
  });
}

/** GitHub sends JSON, or a form that has it in one field. */
function payloadOf(body: string): Payload {
  const json = body.startsWith("payload=") ? new URLSearchParams(body).get("payload") : body;
  try {
    return Payload.parse(JSON.parse(json ?? ""));
  } catch {
    throw new Refusal('A delivery is a JSON object, or a form that has one as "payload".');
  }
}

function unsigned(): Denial {
  return new Denial(
    "unauthorized",
    'The signature is missing or wrong. Start "waggle serve" with the webhook\'s secret in WAGGLE_WEBHOOK_SECRET.',
  );
}
