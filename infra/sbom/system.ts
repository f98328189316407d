import { createHash } from "node:crypto";
import { eachInTar, gunzip, sniff } from "../outputs/archives.ts";
import { type Chunks, type Content, readWhole } from "../outputs/content.ts";
import type { Package } from "./package.ts";

const MAX_DATABASE_BYTES = 32 * 1024 * 1024;
const DPKG = /^var\/lib\/dpkg\/status(\.d\/(?!.*\.md5sums$)[^/]+)?$/;
const APK = /^(usr\/)?lib\/apk\/db\/installed$/;
const RELEASE = /^(etc|usr\/lib)\/os-release$/;

export interface System {
  /** The digest of each layer once it is unpacked, by which a base's layer is known however it is compressed. */
  unpacked: string[];
  packages: Package[];
}

/** Reads the databases of dpkg and apk, as the last layer leaves them. Throws unless each layer is a tar, or a gzip of one. */
export async function readSystem(layers: Content[], signal: AbortSignal): Promise<System> {
  const files = new Map<string, string>();
  const held = (): number => [...files.values()].reduce((sum, text) => sum + text.length, 0);
  const take = async (path: string, content: Chunks, bytes: number): Promise<void> => {
    const removed = path.replace(/(^|\/)\.wh\./, "$1");
    if (removed !== path)
      for (const known of files.keys()) if (`${known}/`.startsWith(`${removed}/`)) files.delete(known);
    if ([DPKG, APK, RELEASE].some((name) => name.test(path)) && held() + bytes <= MAX_DATABASE_BYTES)
      files.set(path, (await readWhole(content)).toString());
  };
  const unpacked: string[] = [];
  for (const layer of layers) {
    const { format, chunks } = await sniff(layer.read());
    const hash = createHash("sha256");
    async function* hashed(): Chunks {
      for await (const chunk of format === "gzip" ? gunzip(chunks) : chunks) {
        signal.throwIfAborted();
        hash.update(chunk);
        yield chunk;
      }
    }
    await eachInTar(hashed(), take);
    unpacked.push(`sha256:${hash.digest("hex")}`);
  }
  return { unpacked, packages: packagesIn(files) };
}

function packagesIn(files: Map<string, string>): Package[] {
  const textsOf = (name: RegExp): string[] => [...files].flatMap(([path, text]) => (name.test(path) ? text : []));
  const release = (key: string): string | undefined => textsOf(RELEASE)[0]?.match(`(?:^|\n)${key}="?([\\w.-]+)`)?.[1];
  const read = (type: "deb" | "apk", database: RegExp, usual: string, keys: string[]): Package[] =>
    textsOf(database)
      .flatMap((text) => text.split("\n\n"))
      .filter((entry) => !/^Status: .*(not-installed|config-files)$/m.test(entry))
      .flatMap((entry) => {
        const [name, version, arch] = keys.map((key) => entry.match(`(?:^|\n)${key}: ?([\\w.+~:-]+)`)?.[1]);
        const [vendor, edition] = [release("ID") ?? usual, release("VERSION_ID")];
        const qualifiers = { ...(arch && { arch }), ...(edition && { distro: `${vendor}-${edition}` }) };
        return name ? { type, name: `${vendor}/${name}`, version, qualifiers } : [];
      });
  return [
    ...read("deb", DPKG, "debian", ["Package", "Version", "Architecture"]),
    ...read("apk", APK, "alpine", ["P", "V", "A"]),
  ];
}
