import type { CacheEvent, Facts, Label } from "../../schemas/cache.ts";
import { madeBy } from "../../schemas/cache-wording.ts";
import { messageOf } from "../../schemas/failure.ts";
import { Damaged } from "../bus/setup-store.ts";
import type { Tree } from "../git/tree.ts";
import { digest } from "../system/files.ts";
import { unpackLayer } from "./archive.ts";
import { type Explanation, explainMiss, explainStale } from "./explain-miss.ts";
import { fits, keyOf, type Recipe, setupFacts, stateOf } from "./setup-key.ts";
import { layerName, readLayer, type SetupLayer, usableLayers, writeLabel } from "./setup-layers.ts";
import { type Shared, share } from "./sharing.ts";
import { layer, type Site } from "./site.ts";

/** Runs set-up on a commit, and leaves `files` and `home` in the draft. */
export type Build = (commit: string, draft: string) => Promise<Pick<Label, "reads" | "outputs">>;

/** An entry for a key. It has a `layer` unless it is in the store and was not worth fetching. */
interface Found {
  label: Label;
  layer?: SetupLayer;
  /** Nothing waits for this but `cache warm`. */
  sharing?: Promise<Shared>;
}

/**
 * The search for what set-up leaves for one commit: on this disk, then in the store, and then by running it. The first
 * key stands for the facts. If its entry read files that differ in this commit, those lead to the next key.
 */
export class SetupSearch {
  /** An entry that would have done, but for the files that it read. */
  #stale: Label | undefined;
  #trouble: string | undefined;

  private constructor(
    private readonly site: Site,
    private readonly recipe: Recipe,
    private readonly tree: Tree,
    private readonly facts: Facts,
    private readonly build: Build,
  ) {}

  /** With `isOwn`, set-up runs on the commit itself even where the base's would do. */
  static async run(
    site: Site,
    recipe: Recipe,
    commit: string,
    build: Build,
    isOwn = false,
  ): Promise<Found & { layer: SetupLayer }> {
    const { base } = site.run;
    const [tree, baseTree] = [await site.repository.tree(commit), await site.repository.tree(base)];
    const search = new SetupSearch(site, recipe, tree, await setupFacts(site, recipe, commit), build);
    let key = keyOf(site, search.facts);
    let isBases = commit === base || (!isOwn && key === keyOf(site, await setupFacts(site, recipe, base)));
    for (;;) {
      const found = await site.turns.take(`setup ${key}`, () => search.#find(key, isBases), site.signal);
      if (found.layer && fits(found.label, tree)) return { ...found, layer: found.layer };
      const [state, baseState] = [tree, baseTree].map((each) => stateOf(each, found.label.reads.paths));
      [key, isBases, search.#stale] = [digest(key, state), isBases && state === baseState, found.label];
    }
  }

  async #find(key: string, isBases: boolean): Promise<Found> {
    let stale: Found | undefined;
    for await (const layer of usableLayers(this.site, key)) {
      const found = { label: layer.label, layer, sharing: this.#offer(layer) };
      if (fits(layer.label, this.tree)) return this.#hit(found, "disk");
      stale ??= found;
    }
    return (await this.#fetch(key)) ?? stale ?? (await this.#make(key, isBases));
  }

  /** A store that fails costs a set-up, and never the run. */
  async #fetch(key: string): Promise<Found | undefined> {
    const { site } = this;
    const { store } = site;
    const entry = await store?.find(key);
    if (!store || !entry) return undefined;
    try {
      const label = await store.label(entry);
      if (!fits(label, this.tree)) return { label };
      const folder = await layer(site, layerName(site, key, label.maker.commit), async (draft) => {
        await unpackLayer(site, store.archive(entry), draft, site.signal);
        await writeLabel(draft, label);
      });
      return await this.#hit({ label, layer: { folder, label, isRunsOwn: false } }, "store");
    } catch (error) {
      site.signal.throwIfAborted();
      if (error instanceof Damaged) await store.remove(entry);
      this.#trouble = `the store's entry could not be used: ${messageOf(error)}`;
      return undefined;
    }
  }

  /** What other runs may come to use is made from the base, so that no file of an agent's has a part in it. */
  async #make(key: string, isBases: boolean): Promise<Found> {
    const { site, facts } = this;
    const commit = isBases ? site.run.base : this.tree.commit;
    const why = await this.#explain();
    await this.#tell(key, { ...why, outcome: "miss", text: `Set-up has to run: ${why.text}.` });
    const folder = await layer(site, layerName(site, key, isBases ? commit : undefined), async (draft) => {
      const made = await this.build(commit, draft);
      const maker = { commit, run: site.run.id, worker: site.worker ?? null, at: new Date().toISOString() };
      await writeLabel(draft, { key, facts, maker, ...made });
    });
    const made = await readLayer(folder);
    if (!made) throw new Error(`${folder} has no label. Remove it.`);
    return { label: made.label, layer: made, sharing: this.#offer(made, true) };
  }

  async #explain(): Promise<Explanation> {
    if (this.#trouble) return { text: this.#trouble };
    return this.#stale ? explainStale(this.site, this.#stale, this.tree.commit) : explainMiss(this.site, this.facts);
  }

  async #hit(found: Found, source: "disk" | "store"): Promise<Found> {
    const { key, maker } = found.label;
    const text = `Set-up is reused from ${source === "disk" ? "this disk" : "the store"}: its inputs are those of the entry ${madeBy(maker)}.`;
    await this.#tell(key, { outcome: "hit", source, maker, text });
    return found;
  }

  async #offer(layer: SetupLayer, isFresh = false): Promise<Shared> {
    const shared = await share(this.site, this.recipe, layer);
    const { outcome, why, isNews } = shared;
    const text =
      outcome === "stored" ? `Set-up's result is now in the store (${why}).` : `Set-up's result is not shared: ${why}.`;
    const isWorthTelling = isNews || (isFresh && outcome === "withheld");
    if (isWorthTelling) await this.#tell(layer.label.key, { outcome, text }, outcome).catch(() => {});
    return shared;
  }

  /** Of a run's many look-ups of one key on one worker, the first is told. */
  async #tell(
    key: string,
    news: Omit<CacheEvent, "type" | "key" | "commit" | "worker">,
    topic = "sought",
  ): Promise<void> {
    const event = { type: "cache", key, commit: this.tree.commit, worker: this.site.worker ?? null, ...news } as const;
    await this.site.report?.(event, `cache/${key}/${topic}`);
  }
}
