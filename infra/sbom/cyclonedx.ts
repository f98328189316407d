import { randomUUID } from "node:crypto";
import { PackageURL } from "packageurl-js";
import type { BuiltImage, Output } from "../../schemas/built.ts";
import { version } from "../system/home.ts";
import type { Locked } from "./lockfiles.ts";
import type { Package } from "./package.ts";

const MOST_GAPS = 20;
const ALWAYS_MISSING =
  "Dependencies are those that the commit's lockfiles list, whether or not they went into an output. " +
  "Vendored code, toolchains and what the build fetched by other means are not listed.";

export interface Parts {
  name: string;
  commit: string;
  at: string;
  locked: Locked;
  outputs: Output[];
  images: (BuiltImage & { packages: Package[] })[];
}

interface Component {
  "bom-ref": string;
  [field: string]: unknown;
}

/** A CycloneDX 1.6 document, which says itself what it does not cover. */
export function writeSbom(parts: Parts): { text: string; components: number; notCovered: string[] } {
  const { name, commit, at, locked, outputs, images } = parts;
  const libraries = librariesOf(
    locked.lockfiles.flatMap(({ packages }) => packages),
    "",
  );
  const containers = images.map(containerOf);
  const gaps = [...images.flatMap(gapsOf), ...locked.notCovered];
  const more = gaps.length > MOST_GAPS ? [`There are ${gaps.length - MOST_GAPS} more such gaps.`] : [];
  const notCovered = [ALWAYS_MISSING, ...gaps.slice(0, MOST_GAPS), ...more];
  const document = {
    ...{ bomFormat: "CycloneDX", specVersion: "1.6", serialNumber: `urn:uuid:${randomUUID()}`, version: 1 },
    metadata: {
      timestamp: at,
      lifecycles: [{ phase: "build" }],
      tools: { components: [{ type: "application", name: "waggle", version: version() }] },
      component: { "bom-ref": "project", type: "application", name, version: commit, components: outputs.map(fileOf) },
      properties: [
        ...locked.lockfiles.map(({ path }) => ({ name: "waggle:lockfile", value: path })),
        ...notCovered.map((value) => ({ name: "waggle:not-covered", value })),
      ],
    },
    components: [...libraries, ...containers],
    compositions: [{ aggregate: "incomplete", assemblies: ["project"] }],
  };
  const components = containers.reduce((sum, each) => sum + 1 + each.components.length, libraries.length);
  return { text: `${JSON.stringify(document, null, 2)}\n`, components, notCovered };
}

/** Each once. A package is for development only if it is so wherever it is listed. */
function librariesOf(packages: Package[], prefix: string): Component[] {
  const ordered = packages.toSorted((a, b) => Number(!a.isDev) - Number(!b.isDev));
  const byRef = new Map(ordered.map((each) => libraryOf(each, prefix)).map((each) => [each["bom-ref"], each]));
  return [...byRef].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, library]) => library);
}

function libraryOf(each: Package, prefix: string): Component {
  const slash = each.name.lastIndexOf("/");
  const [group, name] = [slash > 0 ? each.name.slice(0, slash) : undefined, each.name.slice(slash + 1)];
  const purl = purlOf(each, group, name);
  return {
    "bom-ref": prefix + (purl ?? `${each.type}/${each.name}@${each.version}`),
    ...{ type: "library", group, name, version: each.version, purl },
    ...{ scope: each.isDev ? "excluded" : undefined, hashes: hashesOf(each.hash) },
  };
}

/** A lockfile may hold a name that its registry would not take. */
function purlOf({ type, version, qualifiers }: Package, group: string | undefined, name: string): string | undefined {
  try {
    return new PackageURL(type, group, name, version, qualifiers).toString();
  } catch {
    return undefined;
  }
}

function containerOf({
  name,
  digest,
  bases,
  packages,
}: Parts["images"][number]): Component & { components: Component[] } {
  const ref = `image/${name}`;
  const baseComponents = bases.map((base, index) => ({
    ...{ "bom-ref": `${ref}/base/${index}`, type: "container", name: base.name, version: base.digest ?? undefined },
    ...{ hashes: hashesOf(base.digest), properties: [{ name: "waggle:role", value: "base image" }] },
  }));
  const components = [...baseComponents, ...librariesOf(packages, `${ref}/`)];
  return { "bom-ref": ref, type: "container", name, version: digest, hashes: hashesOf(digest), components };
}

function gapsOf({ name, bases, packages }: Parts["images"][number]): string[] {
  const listed =
    packages.length > 0 ? "only the packages of dpkg and apk are listed" : "no database of dpkg or apk was found";
  const unknown = bases.filter(({ digest }) => !digest).map((base) => `The digest of ${base.name} is not known.`);
  return [`In the image ${name}, ${listed}.`, ...unknown];
}

function fileOf({ path, kind, sha256 }: Output): Component {
  return {
    "bom-ref": `output/${path}`,
    type: "file",
    name: path,
    ...(kind === "file" && { hashes: hashesOf(`sha256:${sha256}`) }),
  };
}

function hashesOf(hash: string | null | undefined): object[] | undefined {
  const [, bits, sign, value = ""] = hash?.match(/sha(1|256|384|512)([:-])([\w+/=]+)/) ?? [];
  const content = Buffer.from(value, sign === ":" ? "hex" : "base64").toString("hex");
  return content.length * 4 === Number(bits === "1" ? 160 : bits) ? [{ alg: `SHA-${bits}`, content }] : undefined;
}
