import { mkdirSync, mkdtempSync, readdirSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { removeFolder, scratchName } from "../../../infra/system/files.ts";
import { withHolds } from "../../../infra/system/holds.ts";
import { homeOf } from "../../../infra/system/home.ts";
import { collectCache } from "../../../infra/workspace/cache.ts";

test("above its size the least recently used go, but not what is held or what a live process is making", async () => {
  const home = homeOf({ WAGGLE_HOME: mkdtempSync(join(tmpdir(), "waggle-test-")) });
  onTestFinished(() => removeFolder(home.root));
  const [ours, abandoned] = [`draft.${scratchName()}`, "draft.pid0-0000aaaaaaaa"];
  for (const [index, name] of [ours, "held", "old", "newer", "newest", abandoned].entries()) {
    const folder = join(home.work, "layers", name);
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "file"), Buffer.alloc(2 ** 20, 1));
    utimesSync(folder, Date.now() / 1000, Date.now() / 1000 - 100 + index);
  }
  await withHolds(home, async (holds) => {
    await holds.add(join(home.work, "layers/held"));
    expect(await collectCache(home, { cacheAge: "1d", cacheSize: "2.5MB" })).toMatchObject({ folders: 2 });
  });
  expect(readdirSync(join(home.work, "layers"))).toEqual([ours, "held", "newest"]);
});
