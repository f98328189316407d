import * as z from "zod";
import { EventBody } from "./event.ts";

/** Each type of event, alone and with each status or action that it can have. */
const TOPICS = EventBody.options.flatMap(({ shape }) => {
  const kinds = "status" in shape ? shape.status : "action" in shape ? shape.action : undefined;
  return [shape.type.value, ...(kinds?.options ?? []).map((kind) => `${shape.type.value}.${kind}`)];
});

const Topic = z.enum(TOPICS, {
  error: ({ input }) => {
    const near = TOPICS.filter((topic) => topic.split(".")[0] === String(input).split(".")[0]);
    return `expected one of ${(near.length ? near : TOPICS.filter((topic) => !topic.includes("."))).join(", ")}`;
  },
});

export const WebAddress = z.url({ protocol: /^https?$/ });

const Receiver = z
  .strictObject({
    kind: z.enum(["slack", "webhook"]).describe("`slack` for an incoming webhook, or `webhook` for plain JSON."),
    url: WebAddress.optional().describe("The address, which is a secret."),
    urlVariable: z
      .string()
      .regex(/^[A-Z_][A-Z0-9_]*$/, "expected the name of an environment variable, not the address itself")
      .optional()
      .describe("The environment variable that holds the address, in place of `url`."),
    events: z
      .array(Topic)
      .optional()
      .describe("Further types of event to send, each with a status if wanted, such as `pull-request.ready`."),
  })
  .refine(({ url, urlVariable }) => !url !== !urlVariable, "expected either url or urlVariable");
export type Receiver = z.infer<typeof Receiver>;

export const Notifications = z
  .array(Receiver)
  .max(20)
  .refine(
    (all) => new Set(all.map(({ url, urlVariable }) => url ?? urlVariable)).size === all.length,
    "expected each address once, with all its events in one list",
  )
  .describe("Who gets [alerts](metrics.md#alerts).");

export function topicsOf(event: EventBody): string[] {
  const kind = "status" in event ? event.status : "action" in event ? event.action : undefined;
  return kind ? [event.type, `${event.type}.${kind}`] : [event.type];
}
