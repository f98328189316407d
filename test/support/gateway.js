// Runs on a test network's hub. It lets gRPC through to Temporal for a client with a certificate and the API key, and
// leads a port to the model's socket file.
import { readFileSync } from "node:fs";
import http2 from "node:http2";
import net from "node:net";

const { ca, cert, key, host, ports, behind, socket, apiKey } = JSON.parse(process.argv[2]);
const UNAUTHENTICATED = { "content-type": "application/grpc", "grpc-status": "16", "grpc-message": "wrong API key" };
const ignore = () => {};

function forward(stream, headers, temporal) {
  const request = temporal.request({ ...headers, ":scheme": "http" });
  let trailers = {};
  request.on("trailers", (given) => (trailers = given));
  request.on("response", (given) => {
    if (stream.destroyed) return;
    const isWhole = "grpc-status" in given;
    stream.respond(given, isWhole ? { endStream: true } : { waitForTrailers: true });
    if (!isWhole) request.pipe(stream);
  });
  stream.on("wantTrailers", () => stream.sendTrailers(trailers));
  stream.on("close", () => request.close(http2.constants.NGHTTP2_CANCEL));
  stream.pipe(request.on("error", () => stream.destroy()));
}

const files = { ca: readFileSync(ca), cert: readFileSync(cert), key: readFileSync(key) };
http2
  .createSecureServer({ ...files, requestCert: true, rejectUnauthorized: true })
  .on("session", (session) => {
    const temporal = http2.connect(`http://127.0.0.1:${behind}`).on("error", () => session.destroy());
    session.on("error", ignore).on("close", () => temporal.destroy());
    session.on("stream", (stream, headers) => {
      stream.on("error", ignore);
      if (headers.authorization === `Bearer ${apiKey}`) forward(stream, headers, temporal);
      else stream.respond(UNAUTHENTICATED, { endStream: true });
    });
  })
  .listen(ports.temporal, host);

net
  .createServer((from) => {
    const to = net.connect(socket);
    for (const end of [from, to]) end.on("error", ignore).on("close", () => [from, to].map((each) => each.destroy()));
    from.pipe(to).pipe(from);
  })
  .listen(ports.model, host, () => console.log("ready"));
