import * as z from "zod";
import { jsonIn } from "../../schemas/json.ts";
import { type Content, contentOf, readWhole, type Shelf } from "../outputs/content.ts";

export const OCI_INDEX = "application/vnd.oci.image.index.v1+json";
const OCI_MANIFEST = "application/vnd.oci.image.manifest.v1+json";
const DOCKER_LIST = "application/vnd.docker.distribution.manifest.list.v2+json";
const MAX_JSON_BYTES = 4 * 1024 * 1024;

const Link = z.object({ digest: z.string().regex(/^sha256:[0-9a-f]{64}$/) });
const Index = z.object({ mediaType: z.string().default(OCI_INDEX), manifests: z.array(Link).min(1).max(32) });
const Manifest = z.object({
  mediaType: z.string().default(OCI_MANIFEST),
  config: Link,
  layers: z.array(Link).max(1000),
});
const Word = z.string().regex(/^\w{0,20}$/);
const Config = z.object({ os: Word, architecture: Word, variant: Word.optional() });

export interface Document extends Content {
  mediaType: string;
}

/** An image for one platform. */
export interface Variant {
  platform: z.infer<typeof Config>;
  manifest: Document;
  config: Content;
  layers: Content[];
}

/** `root` is its index, or its only manifest. */
export interface Image {
  root: Document;
  variants: Variant[];
}

/** Follows the links from a manifest or an index. All that an image is made of is on the shelf, or this throws. */
export async function readImage(shelf: Shelf, digest: string): Promise<Image> {
  const index = Index.safeParse(await readJson(shelf(digest))).data;
  const variants = await Promise.all((index?.manifests ?? [{ digest }]).map((link) => readVariant(shelf, link.digest)));
  return { root: { ...shelf(digest), mediaType: index?.mediaType ?? variants[0]?.manifest.mediaType ?? "" }, variants };
}

/** The digest that the `index.json` of an OCI layout points to. */
export async function rootOfLayout(index: Content): Promise<string> {
  return Index.parse(await readJson(index)).manifests[0]?.digest ?? "";
}

/** Makes one image of several that were built a platform at a time. */
export function joinImages(images: Image[]): Image {
  if (images.length === 1 && images[0]) return images[0];
  const variants = images.flatMap((image) => image.variants);
  const mediaType = variants[0]?.manifest.mediaType === OCI_MANIFEST ? OCI_INDEX : DOCKER_LIST;
  const manifests = variants.map(({ manifest, platform }) => ({ ...descriptorOf(manifest), platform }));
  return { root: { ...contentOf(JSON.stringify({ schemaVersion: 2, mediaType, manifests })), mediaType }, variants };
}

export function descriptorOf({ mediaType, sha256, bytes }: Document): object {
  return { mediaType, digest: `sha256:${sha256}`, size: bytes };
}

/** Each once. */
export function contentsOf({ root, variants }: Image): Content[] {
  const all = [root, ...variants.flatMap(({ manifest, config, layers }) => [manifest, config, ...layers])];
  return [...new Map(all.map((content) => [content.sha256, content])).values()];
}

export function platformOf({ platform: { os, architecture, variant } }: Variant): string {
  return [os, architecture, variant].filter(Boolean).join("/");
}

async function readVariant(shelf: Shelf, digest: string): Promise<Variant> {
  const { mediaType, layers, ...links } = Manifest.parse(await readJson(shelf(digest)));
  const config = shelf(links.config.digest);
  return {
    platform: Config.parse(await readJson(config)),
    manifest: { ...shelf(digest), mediaType },
    config,
    layers: layers.map((layer) => shelf(layer.digest)),
  };
}

async function readJson({ sha256, bytes, read }: Content): Promise<unknown> {
  if (bytes > MAX_JSON_BYTES) throw new Error(`sha256:${sha256} is too large for a manifest or a configuration.`);
  const value = jsonIn((await readWhole(read())).toString());
  if (value === undefined) throw new Error(`sha256:${sha256} is not JSON.`);
  return value;
}
