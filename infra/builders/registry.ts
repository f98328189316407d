import { Readable } from "node:stream";
import { type Dispatcher, EnvHttpProxyAgent, request } from "undici";
import { RunFailure } from "../../schemas/failure.ts";
import { DOCKER_HUB, type ImageName } from "../../schemas/image-name.ts";
import { jsonIn } from "../../schemas/json.ts";
import type { Variables } from "../../schemas/provider.ts";
import { proxiesOf } from "../../schemas/proxy.ts";
import { oneLine } from "../../schemas/text.ts";
import type { Content } from "../outputs/content.ts";
import { knownSecrets } from "../secrets/known.ts";
import type { Document, Image } from "./image.ts";

const MAX_ANSWER_BYTES = 1024 * 1024;

interface Way {
  isInsecure: boolean;
  /** `USER:PASSWORD` in base64. */
  login: string | undefined;
  env: Variables;
  signal: AbortSignal;
}

interface Answer {
  status: number;
  headers: Dispatcher.ResponseData["headers"];
  text: string;
}

/**
 * Pushes the very bytes that were scanned, by the OCI distribution protocol. A builder would compress them again, and
 * might give them another digest. What the registry has is not sent again, so a push can be repeated.
 */
export async function pushImage(image: Image, name: ImageName, way: Way): Promise<void> {
  const repository = new Repository(name, way);
  try {
    for (const { manifest, config, layers } of image.variants) {
      for (const blob of [...layers, config]) await repository.putBlob(blob);
      if (manifest.sha256 !== image.root.sha256) await repository.putManifest(manifest, `sha256:${manifest.sha256}`);
    }
    await repository.putManifest(image.root, name.tag ?? "latest");
  } finally {
    await repository.dispatcher.destroy();
  }
}

class Repository {
  readonly dispatcher: Dispatcher;
  readonly #url: URL;
  #authorization: string | undefined;

  constructor(
    private readonly name: ImageName,
    private readonly way: Way,
  ) {
    const host = name.host === DOCKER_HUB ? `registry-1.${DOCKER_HUB}` : name.host;
    this.#url = new URL(`${way.isInsecure ? "http" : "https"}://${host}/v2/${name.path}/`);
    this.dispatcher = new EnvHttpProxyAgent({ ...proxiesOf(way.env), proxyTunnel: false });
  }

  async putBlob(blob: Content): Promise<void> {
    const digest = `sha256:${blob.sha256}`;
    const { status } = await this.#ask("HEAD", `blobs/${digest}`);
    if (status === 200 || status === 307) return;
    const { headers } = accepted(await this.#ask("POST", "blobs/uploads/"));
    const upload = new URL(String(headers.location), this.#url);
    upload.search += `${upload.search ? "&" : ""}digest=${digest}`;
    accepted(await this.#ask("PUT", upload.href, { ...blob, mediaType: "application/octet-stream" }));
  }

  async putManifest(manifest: Document, reference: string): Promise<void> {
    const { headers } = accepted(await this.#ask("PUT", `manifests/${reference}`, manifest));
    const digest = headers["docker-content-digest"];
    if (digest && digest !== `sha256:${manifest.sha256}`)
      throw new RunFailure("build", `The registry changed the image, and has it as ${oneLine(String(digest), 100)}.`);
  }

  /** A token may run out in the middle of a push, so any request may have to log in. */
  async #ask(method: string, path: string, body?: Document): Promise<Answer> {
    const url = new URL(path, this.#url);
    if (url.origin !== this.#url.origin) return this.#send(method, url, undefined, body);
    const answer = await this.#send(method, url, this.#authorization, body);
    if (answer.status !== 401) return answer;
    this.#authorization = await this.#logIn(String(answer.headers["www-authenticate"]));
    return this.#send(method, url, this.#authorization, body);
  }

  async #logIn(challenge: string): Promise<string | undefined> {
    const basic = this.way.login && `Basic ${this.way.login}`;
    const field = (name: string): string => challenge.match(`${name}="([^"]*)"`)?.[1] ?? "";
    if (!/^bearer /i.test(challenge)) return basic;
    const url = new URL(field("realm"));
    if (url.protocol !== "https:" && !this.way.isInsecure)
      throw new RunFailure("build", "The registry asks for the password over plain HTTP.");
    url.searchParams.set("service", field("service"));
    url.searchParams.set("scope", `repository:${this.name.path}:pull,push`);
    const { text } = accepted(await this.#send("GET", url, basic));
    const { token, access_token = token } = Object(jsonIn(text));
    if (!access_token) throw new Error("The registry's token service sent no token.");
    return `Bearer ${access_token}`;
  }

  async #send(method: string, url: URL, authorization: string | undefined, body?: Document): Promise<Answer> {
    const { statusCode, headers, ...response } = await request(url, {
      method,
      headers: { authorization, ...(body && { "content-type": body.mediaType, "content-length": `${body.bytes}` }) },
      body: body && Readable.from(body.read(), { objectMode: false }),
      dispatcher: this.dispatcher,
      signal: this.way.signal,
    });
    let text = "";
    for await (const chunk of response.body) {
      text += chunk;
      if (text.length > MAX_ANSWER_BYTES) break;
    }
    return { status: statusCode, headers, text };
  }
}

/** A refusal is final. Any other error may pass. */
function accepted(answer: Answer): Answer {
  const { status, text } = answer;
  if (status < 300) return answer;
  const message = `The registry answered ${status}. ${oneLine(knownSecrets.mask(text), 300)}`.trim();
  if (status >= 500 || status === 429) throw new Error(message);
  const fix = status === 401 || status === 403 ? "\nSee that builder.authFile has a login that may push there." : "";
  throw new RunFailure("build", message + fix);
}
