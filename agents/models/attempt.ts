import { formatMs } from "../../schemas/duration.ts";
import { messageOf } from "../../schemas/failure.ts";
import type { Reply } from "../../schemas/reply.ts";
import type { Facts } from "./facts.ts";
import { menderFor } from "./mend.ts";
import type { ModelRequest } from "./model.ts";
import { rejection } from "./rejection.ts";
import { PING, serverEvents } from "./server-events.ts";
import { Setback } from "./setback.ts";
import type { Gatherer, Wire } from "./wires/wire.ts";

/** How long a finished stream is given to close, which lets its connection be used again. */
const LINGER_MS = 250;

export interface Line {
  wire: Wire;
  price: Facts["price"];
  silenceMs: number;
}

/** Makes the request once. Whatever the server or the network does wrong comes out as a `Setback`. */
export async function attempt(line: Line, request: ModelRequest): Promise<Reply> {
  const gatherer = line.wire.gatherer();
  try {
    await exchange(line, request, gatherer);
    const reply = { ...gatherer.finish(menderFor(request.messages)), usage: line.price(gatherer.tokens) };
    if (reply.truncated || reply.calls.length > 0 || reply.text.trim()) return reply;
    throw new Setback("empty");
  } catch (error) {
    const setback = error instanceof Setback ? error : new Setback("cut", rootCause(error));
    if (gatherer.tokens || setback.kind === "empty") setback.usage = line.price(gatherer.tokens);
    throw setback;
  }
}

async function exchange({ wire, silenceMs }: Line, request: ModelRequest, gatherer: Gatherer): Promise<void> {
  const controller = new AbortController();
  const { signal } = controller;
  const stop = () => controller.abort();
  const silence = setTimeout(stop, silenceMs);
  let linger: NodeJS.Timeout | undefined;
  request.signal.addEventListener("abort", stop);
  try {
    const response = await wire.send(request, { signal, headers: headersFor(request) }).catch(failToSend);
    await gather(response, signal, gatherer, () => {
      if (gatherer.hasBegun) request.onBegin?.();
      if (gatherer.ended) linger = setTimeout(stop, LINGER_MS);
      else silence.refresh();
    });
  } catch (error) {
    if (gatherer.ended) return;
    throw signal.aborted ? new Setback("silent", `nothing for ${formatMs(silenceMs)}`) : error;
  } finally {
    clearTimeout(silence);
    clearTimeout(linger);
    request.signal.removeEventListener("abort", stop);
  }
}

async function gather(
  response: Response,
  signal: AbortSignal,
  gatherer: Gatherer,
  onProgress: () => void,
): Promise<void> {
  let pinged = false;
  let progressed = false;
  for await (const event of serverEvents(response, signal)) {
    if (gatherer.ended) continue;
    if (typeof event === "object" && (event.error || event.type === "error" || event.object === "error")) {
      throw rejection(event);
    }
    pinged ||= event === PING;
    if (event === PING || !gatherer.take(event)) continue;
    progressed = true;
    onProgress();
  }
  if (pinged && !progressed) throw new Setback("busy", "it sent only pings");
}

/** A header holds only ASCII, and an agent's id can hold anything. */
function headersFor({ sender }: ModelRequest): Record<string, string> {
  const encode = (value: string) => value.toWellFormed().replace(/[^ -~]+/g, encodeURIComponent);
  return {
    "x-waggle-run": encode(sender.run),
    "x-waggle-role": encode(sender.role),
    "x-waggle-agent": encode(sender.agent),
  };
}

/** The errors of both SDKs have this shape. */
function failToSend(failure: Error & { status?: number; error?: unknown; headers?: Headers }): never {
  if (!failure.status) throw new Setback("unreachable", rootCause(failure));
  throw rejection(failure.error ?? failure.message.replace(/^\d+ /, ""), failure.status, failure.headers);
}

function rootCause(error: unknown): string {
  const inner = error instanceof AggregateError ? error.errors[0] : error instanceof Error && error.cause;
  return inner ? rootCause(inner) : messageOf(error);
}
