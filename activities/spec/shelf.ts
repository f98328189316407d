import type { Tree } from "../../infra/git/tree.ts";
import { linesToKeep, withKeptLines } from "../../schemas/spec/hand-edits.ts";
import type { Opinion } from "../../schemas/spec/results/opinion.ts";
import type { Contents } from "../../schemas/spec/results.ts";
import type { Voice } from "../../schemas/spec/state.ts";
import type { Step } from "../step.ts";
import type { Files } from "./render/files.ts";

/** One file as code rendered it, and as it is in the commit. It is empty where it is missing. */
export interface Page {
  name: string;
  rendered: string;
  text: string;
}

/** The spec's folder in one commit. */
export class Shelf {
  private constructor(
    private readonly step: Step,
    private readonly tree: Tree,
    private readonly folder: string,
  ) {}

  static async open(step: Step, folder: string, commit = step.run.head): Promise<Shelf> {
    return new Shelf(step, await (await step.repository()).tree(commit), folder);
  }

  read(name: string): Promise<string> {
    return this.tree.read(`${this.folder}/${name}`);
  }

  /** `ref` names stored files. */
  async pages(ref: string | undefined): Promise<Page[]> {
    const files = ref ? ((await this.step.bus.blobs.getJson(ref)) as Files) : {};
    return Promise.all(
      Object.entries(files).map(async ([name, rendered]) => ({ name, rendered, text: await this.read(name) })),
    );
  }

  /** What to commit so that `next` takes the place of the stored files. Hand-written lines that it lacks end its first file. */
  async replace(ref: string | undefined, next: Files): Promise<Record<string, string | null>> {
    const old = await this.pages(ref);
    const names = [...new Set([...Object.keys(next), ...old.map(({ name }) => name)])];
    const [before, after] = [old.map(({ rendered }) => rendered).join("\n"), Object.values(next).join("\n")];
    const texts = await Promise.all(names.map((name) => this.read(name)));
    const kept = texts.flatMap((text) => linesToKeep(before, text, after));
    if (kept.length)
      await this.step.notice(`${names[0]} lacks some of your edits word for word, so they are kept at its end.`);
    const textOf = (name: string, index: number): string | null =>
      next[name] === undefined ? null : withKeptLines(next[name], index ? [] : kept);
    return Object.fromEntries(names.map((name, index) => [`${this.folder}/${name}`, textOf(name, index)]));
  }
}

export async function readContents({ bus }: Step, refs: Partial<Record<keyof Contents, string>>): Promise<Contents> {
  const entries = Object.entries(refs).map(async ([document, ref]) => [document, await bus.blobs.getJson(ref)]);
  return Object.fromEntries(await Promise.all(entries));
}

export function readOpinions(step: Step, voices: Voice[]): Promise<(Opinion & Voice)[]> {
  return Promise.all(voices.map(async (voice) => ({ ...(await step.result(voice.ref, "spec-opinion")), ...voice })));
}
