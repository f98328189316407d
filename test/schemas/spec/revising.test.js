import { expect, test } from "vitest";
import { filesOf } from "../../../activities/spec/render/files.ts";
import { firstDocumentOf, partOf } from "../../../schemas/spec/feedback.ts";
import { changesLinks, linesToKeep, withKeptLines } from "../../../schemas/spec/hand-edits.ts";
import { partToRevise } from "../../../schemas/spec/revising.ts";
import { contents } from "../../support/spec.js";

const EPICS = filesOf("epics", contents().epics)["epics.md"];

test.each([
  ["Epics: the requirements are fine, but split these", undefined, "epics", "epics"],
  ["Split S1.2, and drop FR-2", undefined, "requirements", "requirements"],
  ["Keep the stories brief", undefined, "epics", "epics"],
  ["The architecture lacks depth", undefined, "architecture", "architecture"],
  ["It is inconsistent about time zones", undefined, "consistency", "requirements"],
  ["It has to work offline", undefined, "spec", "brief"],
  ["Drop FR-2", "docs/spec/Architecture.md", "architecture", "architecture"],
])("%j is about one part", (text, on, part, first) => {
  expect([partOf(text, on), firstDocumentOf(part)]).toEqual([part, first]);
});

test("what cannot be revised is refused", () => {
  const spec = (count) => ({ pipeline: "spec", spec: { discussions: Array(count).fill({}) } });
  expect(partToRevise({ pipeline: "fast" }, "More")).toBeUndefined();
  expect(() => partToRevise({ pipeline: "fast" }, "More", "brief")).toThrow(/writes none/);
  expect(() => partToRevise({ pipeline: "lifecycle", batch: {} }, "More")).toThrow(/begun to build/);
  expect(partToRevise(spec(39), "More")).toBe("spec");
  expect(() => partToRevise(spec(40), "More")).toThrow(/40 discussions/);
});

test("hand-written lines that a writer leaves out are kept, through any number of revisions", () => {
  const line = "- A booking can be made with the *keyboard* alone";
  const edited = EPICS.replace("- Book a room is tested", line).replace("**MVP:** yes", "**MVP:** no");
  const kept = linesToKeep(EPICS, edited, EPICS);
  expect(kept).toEqual(['- **MVP:** no (under "S1.1: Keep bookings")', line]);
  expect(linesToKeep(EPICS, withKeptLines(EPICS, kept), EPICS)).toEqual(kept);
  expect(linesToKeep(EPICS, edited, edited.replace("*keyboard*", "keyboard"))).toEqual([]);
});

test("a formatter's changes are no edits, and only ids and Won'ts change links", () => {
  const formatted = EPICS.replace(/^- /gm, "* ").replaceAll("| ", "|   ").replace("two days, and", "two days,\nand");
  expect(linesToKeep(EPICS, formatted, "# Epics\n")).toEqual([]);
  expect(changesLinks(EPICS, withKeptLines(formatted, ["See FR-9"]))).toBe(false);
  expect(changesLinks(EPICS, EPICS.replace("FR-2", "FR-1"))).toBe(true);
  expect(changesLinks("FR-1 Must", "FR-1 Won't")).toBe(true);
});
