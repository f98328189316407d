import { Hono } from "hono";
import type { Door } from "../../client/door.ts";

export function createWebhooks(_door: Door): Hono {
  return new Hono();
}
