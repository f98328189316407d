import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { mergePart } from "../../../activities/commit/combine.ts";
import { givenRepository } from "../../support/disks.js";

test("a merge changes a file whose name is not UTF-8, and adds no other", async () => {
  const { repo, newSite } = givenRepository({ a: "old\n" });
  const writeOdd = (text) => writeFileSync(Buffer.from(`${repo.path}/caf\xe9`, "latin1"), text);
  writeOdd("old\n");
  const start = repo.commit();
  const onto = repo.commit({ a: "new\n" });
  repo.git("checkout", "-q", start);
  writeOdd("new\n");
  const head = repo.commit();
  repo.git("merge", "-q", "--no-edit", onto);
  const site = await newSite();
  const merged = await mergePart(
    { repository: async () => site.repository, site: async () => site },
    onto,
    start,
    head,
  );
  expect(await site.repository.treeId(merged.head)).toBe(repo.git("rev-parse", "HEAD^{tree}"));
});
