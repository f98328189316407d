import { join, posix } from "node:path";
import { StringDecoder } from "node:string_decoder";
import { isDeepStrictEqual } from "node:util";
import { RunFailure } from "../../schemas/failure.ts";
import type { ProjectSecrets } from "../../schemas/secret-config.ts";
import { formatBytes } from "../../schemas/size.ts";
import { clip } from "../../schemas/text.ts";
import { globMatcher } from "../policy/globs.ts";
import { KnownSecrets, merged } from "../secrets/known.ts";
import { SecretScanner } from "../secrets/scanner.ts";
import { OVERLAP_CHARS, type Secret, WINDOW_CHARS } from "../secrets/secrets.ts";
import { isDiskFullError } from "../system/disk.ts";
import { scratchName } from "../system/files.ts";
import { eachInTar, eachInZip, type Format, gunzip, sniff } from "./archives.ts";
import type { Chunks } from "./content.ts";

const DEEPEST = 8;
const MOST_LEAKS = 100;
/** A shorter value turns up in any large file by chance. */
const SHORTEST_GIVEN = 6;

/** The path goes on into archives and images. What is not text has no line. */
export interface Leak {
  kind: string;
  path: string;
  line?: number;
}

interface Terms {
  rules: ProjectSecrets | undefined;
  /** The folder that was built. */
  dir: string;
  /** The values of the secrets that the build was given. No allow-list excuses them. */
  given: string[];
  /** A folder of the host's own. */
  scratch: string;
  mostBytes: number;
  signal: AbortSignal;
}

/** Looks for secrets in files of any size, and in the archives among them, a window at a time. */
export class LeakSearch {
  readonly leaks: Leak[] = [];
  /** Archives that could not be opened, and why. */
  readonly unopened: string[] = [];
  #bytes = 0;
  readonly #scanner: SecretScanner;
  readonly #given: KnownSecrets;
  readonly #isAllowed: (path: string) => boolean;

  constructor(private readonly terms: Terms) {
    this.#scanner = new SecretScanner(terms.rules);
    this.#given = new KnownSecrets(SHORTEST_GIVEN).add(terms.given);
    this.#isAllowed = globMatcher(terms.rules?.allow?.paths ?? []);
  }

  async search(path: string, source: Chunks, depth = 0): Promise<void> {
    const { format, chunks } = await sniff(this.#metered(source));
    if (!format) return this.#searchText(path, chunks);
    try {
      if (depth === DEEPEST) throw new Error("nested too deep");
      await this.#open(path, format, chunks, depth + 1);
    } catch (error) {
      if (error instanceof RunFailure || this.terms.signal.aborted || isDiskFullError(error)) throw error;
      this.unopened.push(`${await this.#shown(path)} (${format})`);
    }
  }

  async #open(path: string, format: Format, chunks: Chunks, depth: number): Promise<void> {
    const visit = (inner: string, each: Chunks): Promise<void> => this.search(`${path}/${inner}`, each, depth);
    if (format === "gzip") return this.search(path, gunzip(chunks), depth);
    if (format === "tar") return eachInTar(chunks, visit);
    if (format === "zip") return eachInZip(chunks, join(this.terms.scratch, scratchName()), visit);
    await this.#searchText(path, chunks);
    throw new Error("no reader");
  }

  async #searchText(path: string, chunks: Chunks): Promise<void> {
    const exempt = [posix.join(this.terms.dir, path), ...endingsOf(path)].find(this.#isAllowed);
    const decoder = new StringDecoder();
    // What starts before `from` was reported with the last window.
    let [text, from, line] = ["", 0, 1];
    const report = async (until: number): Promise<void> => {
      const fresh = (await this.#find(text, exempt ?? path)).filter(({ start }) => start >= from && start < until);
      for (const { start, kind } of fresh.slice(0, MOST_LEAKS - this.leaks.length)) {
        const at = text.includes("\0") ? undefined : line + linesIn(text.slice(0, start));
        const leak = { path: await this.#shown(path), line: at, kind };
        if (!isDeepStrictEqual(leak, this.leaks.at(-1))) this.leaks.push(leak);
      }
    };
    for await (const chunk of chunks) {
      text += decoder.write(chunk);
      if (text.length < WINDOW_CHARS) continue;
      await report(text.length - OVERLAP_CHARS);
      // A pattern may look behind its secret, so a little more is kept.
      const dropped = text.length - OVERLAP_CHARS - 200;
      [text, from, line] = [text.slice(dropped), 200, line + linesIn(text.slice(0, dropped))];
    }
    await report(Number.POSITIVE_INFINITY);
  }

  async #find(text: string, path: string): Promise<Secret[]> {
    const given = [...this.#given.find(text)].map((span) => ({ ...span, kind: "a secret that the build was given" }));
    return merged([...given, ...(await this.#scanner.find(text, path))]);
  }

  async #shown(path: string): Promise<string> {
    return clip(await this.#scanner.mask(this.#given.mask(path)), 500);
  }

  async *#metered(chunks: Chunks): Chunks {
    const { signal, mostBytes } = this.terms;
    for await (const chunk of chunks) {
      signal.throwIfAborted();
      this.#bytes += chunk.length;
      if (this.#bytes > mostBytes)
        throw new RunFailure(
          "build",
          `The outputs unpack to over ${formatBytes(mostBytes)}, too much to scan. Raise builder.maxSize in config.yaml.`,
        );
      yield chunk;
    }
  }
}

/** A build moves files about, so `test/keys/**` allows `app.tgz/package/test/keys/a.pem` too. */
function endingsOf(path: string): string[] {
  return path.split("/").map((_, index, parts) => parts.slice(index).join("/"));
}

function linesIn(text: string): number {
  return text.split("\n").length - 1;
}
