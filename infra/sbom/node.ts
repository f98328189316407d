import { parse } from "yaml";
import * as z from "zod";
import type { Package } from "./package.ts";

const NpmEntry = z
  .object({
    ...{ name: z.string(), version: z.string(), integrity: z.string(), dev: z.boolean(), link: z.boolean() },
    dependencies: z.unknown(),
  })
  .partial();
const NpmEntries = z.record(z.string(), NpmEntry);
const NpmLock = z.object({
  lockfileVersion: z.number(),
  packages: NpmEntries.optional(),
  dependencies: z.unknown().optional(),
});

const PnpmEntry = z
  .object({ version: z.string(), dev: z.boolean(), resolution: z.object({ integrity: z.string().optional() }) })
  .partial();
const PnpmLock = z.object({
  lockfileVersion: z.coerce.number(),
  packages: z.record(z.string(), PnpmEntry).default({}),
});

export function readNpm(text: string): Package[] {
  const { packages, dependencies } = NpmLock.parse(JSON.parse(text));
  if (!packages) return nestedIn(dependencies);
  return Object.entries(packages).flatMap(([path, entry]) => {
    const name = path
      .split(/(?:^|\/)node_modules\//)
      .slice(1)
      .at(-1);
    return name && !entry.link ? npmPackage(entry.name ?? name, entry) : [];
  });
}

/** The first version of the format. */
function nestedIn(dependencies: unknown): Package[] {
  return Object.entries(NpmEntries.parse(dependencies ?? {})).flatMap(([name, entry]) => [
    npmPackage(name, entry),
    ...nestedIn(entry.dependencies),
  ]);
}

/** A key is `/name/1.0.0_peers` up to version 5 of the format, and `name@1.0.0(peers)` after it. */
export function readPnpm(text: string): Package[] {
  // Of several documents, the last is the project's.
  const { lockfileVersion, packages } = PnpmLock.parse(parse(text.split(/^---$/m).at(-1) ?? "", { uniqueKeys: false }));
  const key = lockfileVersion < 6 ? /^\/?((?:@[^/]+\/)?[^/]+)\/([^_]+)/ : /^\/?(@?[^@]+)@([^(]+)/;
  return Object.entries(packages).flatMap(([id, { version, dev, resolution }]) => {
    const [, name, inKey] = id.match(key) ?? [];
    return name ? npmPackage(name, { version: version ?? inKey, dev, integrity: resolution?.integrity }) : [];
  });
}

/** Yarn 1 writes `version "1.0.0"`, and later ones `version: 1.0.0`. */
export function readYarn(text: string): Package[] {
  return text.split(/\n(?=\S)/).flatMap((entry) => {
    const field = (name: string): string | undefined => entry.match(`\n  ${name}:? "?([^"\r\n]+)`)?.[1];
    const [, asked, range = ""] = (field("resolution") ?? entry).match(/^"?(@?[^@\s]+)@(\S*)/) ?? [];
    if (!asked || /^(workspace|link|portal):/.test(range)) return [];
    const name = range.match(/^npm:(@?[^@]+)@/)?.[1] ?? asked;
    return npmPackage(name, { version: field("version"), integrity: field("integrity") });
  });
}

/** In the place of a version there may be an address, and a password in that. */
function npmPackage(name: string, { version, integrity, dev }: z.infer<typeof NpmEntry>): Package {
  return { type: "npm", name, version: version?.match(/^\d[\w.+-]*$/)?.[0], hash: integrity, isDev: dev };
}
