import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { pack } from "tar-stream";
import { Refusal } from "../../schemas/failure.ts";
import type { Variables } from "../../schemas/provider.ts";
import { oneLine } from "../../schemas/text.ts";
import { type Content, contentOf } from "../outputs/content.ts";
import { findOnPath } from "../system/files.ts";
import { launch } from "../system/launcher.ts";
import { OWN_PLATFORM } from "./dockerfile.ts";
import { contentsOf, descriptorOf, type Image, OCI_INDEX, platformOf } from "./image.ts";

const LOAD_TIMEOUT_MS = 30 * 60_000;

const ENGINES = ["docker", "podman", "buildah"];

/**
 * Writes what `docker save` would: an OCI layout of every platform, with the older `manifest.json` beside it. That
 * has room for one platform, so it gets this machine's if the image has it.
 */
export async function writeArchive(image: Image, tags: string[], file: string): Promise<void> {
  const pathOf = ({ sha256 }: Content): string => `blobs/sha256/${sha256}`;
  const own = image.variants.find((each) => platformOf(each).startsWith(OWN_PLATFORM)) ?? image.variants[0];
  const manifests = tags.map((tag) => ({
    ...descriptorOf(image.root),
    annotations: { "io.containerd.image.name": tag, "org.opencontainers.image.ref.name": tag },
  }));
  const papers = {
    "oci-layout": { imageLayoutVersion: "1.0.0" },
    "index.json": { schemaVersion: 2, mediaType: OCI_INDEX, manifests },
    "manifest.json": [own && { Config: pathOf(own.config), RepoTags: tags, Layers: own.layers.map(pathOf) }],
  };
  const entries = [
    ...Object.entries(papers).map(([name, value]) => ({ name, ...contentOf(JSON.stringify(value)) })),
    ...contentsOf(image).map((content) => ({ name: pathOf(content), ...content })),
  ];
  const tar = pack();
  const fill = async (): Promise<void> => {
    for (const { name, bytes, read } of entries)
      await pipeline(read(), tar.entry({ name, size: bytes, mtime: new Date(0) }));
    tar.finalize();
  };
  await Promise.all([fill(), pipeline(tar, createWriteStream(file, { flags: "wx" }))]);
}

/** The engine that was asked for, or else the first that is installed. */
export function findEngine(asked: string | undefined, env: Variables): string {
  const engine = (asked ? [asked] : ENGINES).find((name) => findOnPath(name, env.PATH));
  if (engine) return engine;
  const missing = asked ? `${asked} is not installed` : `None of ${ENGINES.join(", ")} is installed`;
  throw new Refusal(`${missing}, so the image cannot be loaded. --out DIR writes it as an archive.`);
}

export async function loadArchive(engine: string, file: string, env: Variables): Promise<void> {
  const args = engine === "buildah" ? ["pull", "--quiet", `docker-archive:${file}`] : ["load", "--input", file];
  const { error, stderr } = await launch({ file: engine, args, env, timeoutMs: LOAD_TIMEOUT_MS });
  if (error) throw new Refusal(`${engine} did not load the image: ${oneLine(`${stderr}` || error.message, 500)}`);
}
