export const DOCKER_HUB = "docker.io";

export const REGISTRY_HOST = /^[a-z0-9]([a-z0-9.-]*[a-z0-9])?(:\d{1,5})?$/;
export const IMAGE_TAG = /^\w[\w.-]{0,127}$/;
const PATH_PART = /^[a-z0-9]+((\.|__?|-+)[a-z0-9]+)*$/;
const LONGEST_NAME = 512;

export interface ImageName {
  host: string;
  path: string;
  tag?: string;
  digest?: string;
}

/** Reads a name as Docker does: `node:22` is `docker.io/library/node:22`. */
export function parseImageName(text: string): ImageName | undefined {
  if (text.length > LONGEST_NAME) return undefined;
  const [, name = "", tag, digest] = text.match(/^([^@]+?)(?::([^:/@]+))?(?:@(sha256:[0-9a-f]{64}))?$/) ?? [];
  const [first = "", ...rest] = name.split("/");
  const hasHost = rest.length > 0 && (/[.:]/.test(first) || first === "localhost");
  const host = hasHost && first !== `index.${DOCKER_HUB}` ? first : DOCKER_HUB;
  const parts = hasHost ? rest : [first, ...rest];
  if (!REGISTRY_HOST.test(host) || !parts.every((part) => PATH_PART.test(part))) return undefined;
  if (tag !== undefined && !IMAGE_TAG.test(tag)) return undefined;
  return {
    host,
    path: [...(host === DOCKER_HUB && parts.length === 1 ? ["library"] : []), ...parts].join("/"),
    tag,
    digest,
  };
}

/** For a name that a schema has let through. */
export function imageName(text: string): ImageName {
  const name = parseImageName(text);
  if (!name) throw new Error(`"${text}" is not the name of an image.`);
  return name;
}

export function repositoryOf({ host, path }: ImageName): string {
  return `${host}/${path}`;
}

/** A digest says all, so a tag beside it is left out. */
export function referenceOf(name: ImageName): string {
  return repositoryOf(name) + (name.digest ? `@${name.digest}` : `:${name.tag ?? "latest"}`);
}
