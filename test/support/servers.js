import { once } from "node:events";
import { createServer } from "node:http";
import { afterEach } from "vitest";

/** HTTP servers on loopback that last for one test. Each answers with its name, and keeps what it was asked. */
export function useServers() {
  const started = [];
  afterEach(() => {
    for (const server of started.splice(0)) server.close().closeAllConnections();
  });
  return {
    async start(name) {
      const requests = [];
      const server = createServer(async (request, response) => {
        const body = Buffer.concat(await request.toArray()).toString();
        requests.push({ url: request.url, headers: request.headers, body });
        response.end(name);
      });
      started.push(server);
      await once(server.listen(0, "127.0.0.1"), "listening");
      const { port } = server.address();
      return { server, port, requests, host: `127.0.0.1:${port}`, url: `http://127.0.0.1:${port}` };
    },
  };
}
