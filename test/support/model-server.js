import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { chat } from "./model-server/chat.js";
import { commonFaults } from "./model-server/faults.js";
import { messages } from "./model-server/messages.js";
import { responses } from "./model-server/responses.js";

const ROUTES = { "/v1/messages": messages, "/v1/responses": responses, "/v1/chat/completions": chat };

/**
 * A model service on loopback that speaks all three wire formats. A request that a real service would reject gets
 * a 400, is noted in `faults`, and never reaches the script. Every reply has reasoning that must come back intact.
 * With `isLenient` nothing is rejected, for a client that is not Waggle's.
 *
 * `script(request)` may be async, or never settle. It returns an error, `{status, body, headers?}`, or a reply:
 * - `text`, and `calls`: each `{name, args}` or `{name, json}`, with an `id` to override the fresh one
 * - `usage`: `{input, output, cached?, written?}`, where `input` includes the other two, or null for none
 * - `truncated`, `refused`: how the reply ends; `stop` gives the format's own stop reason instead
 * - `cut`: the stream ends inside the first call, or else just before its end; `"reset"` also drops the connection
 * - `frames(frames)`: rewrites the stream, as a list or async iterable of events (objects) and verbatim text
 */
export async function startModelServer(script, { isLenient = false } = {}) {
  const requests = [];
  const faults = [];

  async function serve(incoming, outgoing) {
    const format = ROUTES[new URL(incoming.url, "http://127.0.0.1").pathname];
    if (!format) return sendError(outgoing, { status: 404, body: errorBody("not_found_error", "No such path") });
    const bytes = await buffer(incoming);
    const arrivedMs = performance.now();
    const body = JSON.parse(bytes);
    const conversation = format.read(body);
    const request = describe(format, incoming, outgoing, body, conversation);
    requests.push(Object.assign(request, { arrivedMs, bytes: bytes.length }));

    const found = isLenient ? [] : [...commonFaults(body, conversation.entries), ...format.faults(body)];
    faults.push(...found);
    if (found.length > 0)
      return sendError(outgoing, { status: 400, body: errorBody("invalid_request_error", found[0]) });

    const answer = await script(request);
    if (answer.status) return sendError(outgoing, answer);
    await sendReply(outgoing, format, withDefaults(answer, request), request);
  }

  const server = createServer({ noDelay: true }, (incoming, outgoing) => {
    serve(incoming, outgoing).catch((error) => {
      if (!incoming.complete) return;
      faults.push(`The script or the server threw: ${error.stack}`);
      if (outgoing.headersSent) outgoing.destroy();
      else sendError(outgoing, { status: 400, body: errorBody("invalid_request_error", error.message) });
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");

  async function close() {
    const closed = new Promise((resolve) => server.close(resolve));
    server.closeAllConnections();
    await closed;
  }
  return { url: `http://127.0.0.1:${server.address().port}`, requests, faults, close };
}

function describe(format, { headers, socket }, outgoing, body, { system, tools, entries }) {
  const textOf = (some) => some.map((entry) => entry.text).join("\n");
  const request = {
    format: format.name,
    run: headers["x-waggle-run"],
    role: headers["x-waggle-role"],
    agent: headers["x-waggle-agent"],
    headers,
    body,
    system,
    tools,
    entries,
    turn: entries.filter((entry) => entry.role === "assistant").length,
    text: `${system}\n${textOf(entries)}`,
    news: textOf(entries.slice(entries.findLastIndex((entry) => entry.role === "assistant") + 1)),
    at: Date.now(),
    clientPort: socket.remotePort,
    closed: false,
  };
  outgoing.on("close", () => {
    request.closed = true;
  });
  return request;
}

function withDefaults(answer, request) {
  const calls = (answer.calls ?? []).map((call, position) => ({
    id: `call_${request.turn}_${position}`,
    json: JSON.stringify(call.args ?? {}),
    ...call,
  }));
  const usage = { input: Math.ceil(JSON.stringify(request.body).length / 4), output: 25, cached: 0, written: 0 };
  return {
    ...answer,
    text: answer.text ?? "",
    calls,
    usage: answer.usage === null ? null : { ...usage, ...answer.usage },
  };
}

async function sendReply(outgoing, format, reply, request) {
  if (!request.body.stream && format.whole) {
    outgoing.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify(format.whole(reply)));
    request.answeredMs = performance.now();
    return;
  }
  let frames = format.write(reply, request);
  if (reply.cut)
    frames = frames.slice(0, frames.findIndex(format.hasArguments) + 1 || frames.findIndex(format.isEnding));
  outgoing.writeHead(200, { "content-type": "text/event-stream" }).flushHeaders();
  for await (const frame of reply.frames?.(frames) ?? frames) {
    if (outgoing.destroyed) return;
    outgoing.write(typeof frame === "string" ? frame : encode(frame));
  }
  if (reply.cut === "reset") outgoing.write(":\n\n", () => outgoing.destroy());
  else outgoing.end();
  request.answeredMs = performance.now();
}

function encode(event) {
  return `${event.type ? `event: ${event.type}\n` : ""}data: ${JSON.stringify(event)}\n\n`;
}

function sendError(outgoing, { status, body = "", headers }) {
  const isText = typeof body === "string";
  outgoing.writeHead(status, { "content-type": isText ? "text/plain" : "application/json", ...headers });
  outgoing.end(isText ? body : JSON.stringify(body));
}

function errorBody(type, message) {
  return { type: "error", error: { type, message } };
}
