import { EventSourceParserStream } from "eventsource-parser/stream";
import { until } from "./processes.js";

export const TOKEN = "a-test-token-0123456789";
export const VIEWER_TOKEN = "a-viewer-token-0123456789";

/** Starts `waggle serve` in a world, until the test's end. `call` gives `{status, headers, body}`, and `api` a body that came with 200. */
export async function serve(world, { args = ["--port", "0"], env } = {}) {
  const child = world.start(["serve", ...args], {
    env: { WAGGLE_TOKEN: TOKEN, WAGGLE_VIEWER_TOKEN: VIEWER_TOKEN, ...env },
  });
  const [url] = await until("the address", () => {
    if (child.exitCode !== null) throw new Error(child.err);
    return child.out.match(/http:\/\/[\d.]+:\d+(?=\/)/);
  });
  const call = async (path, body, { token = TOKEN, method = body ? "POST" : "GET", headers } = {}) => {
    const response = await fetch(url + path, {
      method,
      headers: { ...(token && { authorization: `Bearer ${token}` }), ...headers },
      body: typeof body === "object" ? JSON.stringify(body) : body,
    });
    const text = await response.text();
    const isJson = response.headers.get("content-type")?.includes("json");
    return { status: response.status, headers: response.headers, body: isJson && text ? JSON.parse(text) : text };
  };
  const api = async (...request) => {
    const { status, body } = await call(...request);
    if (status !== 200) throw new Error(`${request[0]}: ${status} ${JSON.stringify(body)}`);
    return body;
  };
  /** `items` grows as they come, and `ended` resolves when the server closes the stream. */
  const stream = async (path, headers) => {
    const response = await fetch(url + path, {
      headers: { authorization: `Bearer ${TOKEN}`, accept: "text/event-stream", ...headers },
    });
    if (response.status !== 200) throw new Error(`${path}: ${response.status} ${await response.text()}`);
    const seen = { items: [] };
    const take = ({ id, data }) => {
      seen.lastId = id;
      seen.items.push(JSON.parse(data));
    };
    const events = response.body.pipeThrough(new TextDecoderStream()).pipeThrough(new EventSourceParserStream());
    seen.ended = events.pipeTo(new WritableStream({ write: take })).catch(() => {});
    return seen;
  };
  return { url, child, call, api, stream };
}
