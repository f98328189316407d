import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { filesOf } from "../../../activities/spec/render/files.ts";
import { readStories, tasksOfStories } from "../../../client/spec/stories.ts";
import { contents } from "../../support/spec.js";

const FILES = Object.assign({}, ...Object.entries(contents()).map(([name, result]) => filesOf(name, result)));
const EPICS = FILES["epics.md"];
const lineOf = (text) => EPICS.slice(0, EPICS.indexOf(text)).split("\n").length;
const scheduleOf = (stories) => stories.map(({ id, title, isMvp, dependsOn }) => [id, title, isMvp, dependsOn]);

function specWith(changes) {
  const root = mkdtempSync(join(tmpdir(), "waggle-stories-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const folder of [".git", "docs/spec/adr"]) mkdirSync(join(root, folder), { recursive: true });
  for (const [name, text] of Object.entries({ ...FILES, ...changes }))
    if (text !== null) writeFileSync(join(root, "docs/spec", name), text);
  return join(root, "docs/spec");
}

test("a spec is named by its folder or any of its files, and nothing else is one", () => {
  const folder = specWith({ "plan.md": "# A plan\n" });
  const countAt = (name) => readStories(join(folder, name))?.length;
  expect([".", "epics.md", "brief.md", "adr/0001-use-sqlite.md"].map(countAt)).toEqual([6, 6, 6, 6]);
  expect(["plan.md", "..", "missing.md"].map(countAt)).toEqual([undefined, undefined, undefined]);
  expect(() => readStories(specWith({ "epics.md": null }))).toThrow(/has no epics\.md yet/);
});

test("a task has its own story and no other", () => {
  const stories = readStories(specWith({}));
  const [first, second, ...rest] = tasksOfStories(stories, { mvpOnly: true });
  expect([first.id, second.dependsOn, rest]).toEqual(["S1.1", ["S1.1"], []]);
  expect(second.task).toMatch(/^Book a room\n.*FR-1, NFR-1.*- Book a room is tested.*docs\/spec\//s);
  expect(second.task).not.toMatch(/Keep bookings|MVP/);
  expect(tasksOfStories(stories, { mvpOnly: false })).toHaveLength(6);
});

test.each([
  ["as UTF-16 with CRLF", Buffer.from(`\ufeff${EPICS.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["in a code page", Buffer.from(`${EPICS}\nCaf\xe9\n`, "latin1")],
  ["with other bullets and no bold", EPICS.replaceAll("**", "").replace(/^- /gm, "  * ").replaceAll("yes", "Yes.")],
  ["with other headings", EPICS.replace(/^### S(\S+): (.*)/gm, "####S$1 – $2 ####")],
  [
    "with a story commented out, and one in code",
    `${EPICS}<!--\n### S3.1: A\n-->\n\`\`\`\n### S3.2: B\n\`\`\`\n#12 too\n`,
  ],
])("stories are the same when saved %s", (_, text) => {
  expect(scheduleOf(readStories(specWith({ "epics.md": text })))).toEqual(scheduleOf(readStories(specWith({}))));
});

test.each([
  ["**MVP:** yes", "**MVP:** perhaps", /MVP: yes/],
  ["**Depends on:** S1.1", "**Depends on:** the first", /Write ids/],
  ["**Depends on:** S1.1", "**Depends on:**\n  - S1.1", /Write ids/],
  ["### S1.3: Repeat", "### Repeat", /has no id/],
  ["### S1.3: Repeat", "### S1.1: Repeat", /used twice/],
  ["- Repeat a booking is tested", "```", /never closed/],
])("a fault names its line: %j as %j", (old, edit, cause) => {
  const read = () => readStories(specWith({ "epics.md": EPICS.replace(old, edit) }));
  expect(read).toThrow(cause);
  expect(read).toThrow(`epics.md:${lineOf(old)}: `);
});

test.each([
  ["**Depends on:** none", "**Depends on:** S7.1", /depends on S7\.1, which is not there/],
  ["**Depends on:** none", "**Depends on:** s1.2", /cycle/],
  ["**Depends on:** none", "**Depends on:** S2.2 and S2.3", /in the MVP, and depends on S2\.2/],
])("a dependency that cannot be met names its story: %j as %j", (old, edit, cause) => {
  const read = () => tasksOfStories(readStories(specWith({ "epics.md": EPICS.replace(old, edit) })), { mvpOnly: true });
  expect(read).toThrow(cause);
  expect(read).toThrow(`epics.md:${lineOf("### S1.1")}: `);
});
