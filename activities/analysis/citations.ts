import { posix } from "node:path";
import type { Tree } from "../../infra/git/tree.ts";
import { mapTexts } from "../../infra/secrets/secrets.ts";
import type { Checked } from "../../schemas/analysis/conclusions.ts";
import type { Citation } from "../../schemas/analysis/results.ts";
import { plural } from "../../schemas/text.ts";

const IN_PROSE = /(?<![\p{L}\p{N}_./:@\\-])([\p{L}\p{N}_./@-]{1,400}):(\d{1,9})(?:[-–](\d{1,9}))?/gu;
/** By these a made-up file is told from a host with a port, or a setting with its value. */
const SOURCE_ENDINGS =
  /^\.([cm]?[jt]sx?|py|go|rs|java|kt|rb|php|cs|[ch](pp)?|swift|sh|sql|json|ya?ml|toml|md|txt|html|css)$/;
/** Only the start of a quote is compared, up to where something is left out of it or masked. */
const GAP = /\n|…|\.\.\.|\[secret[^\]]*\]/;
/** Evidence quotes the code, and an experiment its output. What looks like a citation in those is none. */
const NOT_PROSE = ["file", "quote", "experiment"];
const MAX_LINE_CHARS = 500_000;
const UNVERIFIED = " (not verified)";

type Files = Pick<Tree, "paths" | "has" | "read">;

/** Looks up cited lines in one commit, and remembers how each fared. Paths may be relative to `dir`, or to the root. */
export class Citations {
  readonly #lines = new Map<string, Promise<string[]>>();
  readonly #verified = new Set<string>();
  readonly #faults = new Map<string, string>();
  readonly #endings: Set<string>;

  constructor(
    private readonly tree: Files,
    private readonly dir: string,
  ) {
    this.#endings = new Set(tree.paths.map((path) => posix.extname(path)).filter((ending) => /^\.\D/.test(ending)));
  }

  get counts(): { verified: number; unverified: number } {
    return { verified: this.#verified.size, unverified: this.#faults.size };
  }

  get faults(): string[] {
    return [...this.#faults].map(([place, fault]) => `${place} is cited, but ${fault}.`).sort();
  }

  all(evidence: Citation[] = []): Promise<Checked[]> {
    return Promise.all(evidence.map(async (citation) => this.#note(await this.#lookUp(citation))));
  }

  /** The same value, with a mark after each `path:line` in its prose that does not exist. */
  marked<Value>(value: Value): Promise<Value> {
    const mark = async (text: string): Promise<string> => {
      const found = await Promise.all([...text.matchAll(IN_PROSE)].map((match) => this.#lookUpProse(match)));
      return text.replace(IN_PROSE, (cited) => (found.shift()?.verified === false ? cited + UNVERIFIED : cited));
    };
    return mapTexts(value, mark, NOT_PROSE);
  }

  /** Models miscount lines more often than they misquote them, so a quote moves a citation to the nearest that has it. */
  async #lookUp({ file, line, quote = "", note }: Citation, path = this.#pathOf(file)): Promise<Checked> {
    const failed = (fault: string): Checked => ({ file, line, note, verified: false, fault });
    if (!path) return failed("the commit has no such file");
    const lines = await this.#linesOf(path);
    const words = squeezed(quote.split(GAP).find((part) => part.trim()) ?? "");
    const quoting = words
      ? lines.flatMap((text, index) => (squeezed(text.slice(0, MAX_LINE_CHARS)).includes(words) ? index + 1 : []))
      : [line];
    const [nearest] = quoting.sort((a, b) => Math.abs(a - line) - Math.abs(b - line));
    if (nearest === undefined) return failed("no line of that file has the quoted words");
    const text = lines[nearest - 1];
    if (text === undefined) return failed(`that file has ${plural(lines.length, "line")} of text`);
    return { file: path, line: nearest, note, verified: true, text: text.trim() };
  }

  /** Prose often gives only the end of a path. */
  async #lookUpProse([, file = "", first, last = first]: RegExpMatchArray): Promise<Checked | undefined> {
    const exact = this.#pathOf(file);
    const paths = exact ? [exact] : this.tree.paths.filter((path) => path.endsWith(posix.join("/", file)));
    const ending = posix.extname(file);
    const isFile = SOURCE_ENDINGS.test(ending) || this.#endings.has(ending) || (exact && /[A-Z/]/.test(file));
    if (!isFile) return undefined;
    const citation = { file, line: Math.max(Number(first), Number(last)) };
    let checked = await this.#lookUp(citation, paths[0]);
    for (const path of paths.slice(1)) if (!checked.verified) checked = await this.#lookUp(citation, path);
    return this.#note(checked);
  }

  #note(checked: Checked): Checked {
    const place = `${checked.file}:${checked.line}`;
    if (checked.verified) this.#verified.add(place);
    else this.#faults.set(place, checked.fault);
    return checked;
  }

  #pathOf(file: string): string | undefined {
    return [posix.join(this.dir, file.trim()), posix.normalize(file.trim())].find((path) => this.tree.has(path));
  }

  #linesOf(path: string): Promise<string[]> {
    const lines =
      this.#lines.get(path) ?? this.tree.read(path).then((text) => (text ? text.replace(/\n$/, "").split("\n") : []));
    this.#lines.set(path, lines);
    return lines;
  }
}

function squeezed(text: string): string {
  return text.replace(/\s+/g, "");
}
