import { setMaxListeners } from "node:events";
import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { readHomeConfig } from "../../infra/config/config-files.ts";
import { EvalFolder } from "../../infra/eval/folder.ts";
import { Checkout, createRepository } from "../../infra/git/checkout.ts";
import { openSandbox, type Sandbox } from "../../infra/sandbox/sandbox.ts";
import { publishFolder, scratchName } from "../../infra/system/files.ts";
import { withHolds } from "../../infra/system/holds.ts";
import type { Home } from "../../infra/system/home.ts";
import { Slots } from "../../infra/system/slots.ts";
import type { Site } from "../../infra/workspace/site.ts";
import type { HomeConfig } from "../../schemas/home-config.ts";
import { localSite } from "../check/local-examiner.ts";
import { say } from "../output/print.ts";

/** What an eval has on this machine: its folder, the sandbox in which it judges, and room for so many things at once. */
export class Lab {
  readonly #slots: Slots;

  private constructor(
    readonly home: Home,
    readonly config: HomeConfig,
    private readonly sandbox: Sandbox,
    readonly folder: EvalFolder,
    parallel: number,
  ) {
    this.#slots = new Slots(parallel);
  }

  static use<T>(home: Home, name: string, parallel: number, work: (lab: Lab) => Promise<T>): Promise<T> {
    const config = readHomeConfig(home);
    return EvalFolder.use(home, name, async (folder) =>
      work(new Lab(home, config, await openSandbox(home, config, say), folder, parallel)),
    );
  }

  /** Starts the work in the items' order. After an error, no more is started. */
  async each<Item, T>(items: Item[], work: (item: Item) => Promise<T>): Promise<T[]> {
    const failed = new AbortController();
    const tried = (item: Item): Promise<T> =>
      work(item).catch((error) => {
        failed.abort(error);
        throw error;
      });
    const signal = failed.signal;
    setMaxListeners(0, signal);
    return Promise.all(items.map((item) => this.#slots.whenFree(() => tried(item), signal)));
  }

  /** Each has a store of its own for the commits that it makes. */
  withSite<T>(
    ground: Pick<Site["run"], "repository" | "base" | "settings">,
    work: (site: Site) => Promise<T>,
  ): Promise<T> {
    const { home, config, sandbox } = this;
    return withHolds(home, async (holds) =>
      work(await localSite({ home, config, sandbox, holds }, { ...ground, id: `judge-${scratchName()}` })),
    );
  }

  /** For commands that need a sandbox and no task's files. */
  async withBlankSite<T>(work: (site: Site) => Promise<T>): Promise<T> {
    const path = join(this.folder.path, "blank");
    if (!existsSync(path)) {
      await publishFolder(path, async (draft) => {
        await writeFile(join(draft, ".gitignore"), "");
        await createRepository(draft, this.home.env);
      });
    }
    const checkout = await Checkout.find(path, this.home.env);
    return this.withSite({ repository: await checkout.describe(), base: await checkout.pin(undefined) }, work);
  }
}
