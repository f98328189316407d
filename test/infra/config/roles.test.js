import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { readRoles } from "../../../infra/config/roles.ts";

function rolesWith(files) {
  const folder = mkdtempSync(join(tmpdir(), "waggle-roles-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return readRoles(folder);
}

test("no two built-in roles share much of a prompt, unless one extends the other", () => {
  const roles = readRoles();
  const sentencesOf = ({ prompt }) => new Set(prompt.replace(roles.implementer.prompt, "").split(/(?<=\.)\s+/));
  const all = Object.entries(roles).map(([name, role]) => [name, sentencesOf(role)]);
  const alike = all.flatMap(([name, own], index) =>
    all
      .slice(index + 1)
      .flatMap(([other, theirs]) =>
        [...own].filter((sentence) => theirs.has(sentence)).length > 2 ? `${name}, ${other}` : [],
      ),
  );
  expect([all.length > 25, alike]).toEqual([true, []]);
});

test("an override keeps what it leaves out, and specialists build on it", () => {
  const roles = rolesWith({
    "reviewer.md": "---\ntier: large\naccess: write\n---",
    "implementer.md": "Ours.",
    "README.md": "About",
  });
  expect(roles.reviewer).toMatchObject({
    tier: "large",
    access: "read",
    result: "findings",
    prompt: readRoles().reviewer.prompt,
  });
  expect(roles.frontend.prompt).toMatch(/^Ours\.\n\n\S/);
  expect(roles).not.toHaveProperty("README");
});

test("a role may be saved as UTF-16, and have rules in its prompt", () => {
  const text = Buffer.from("\ufeff---\r\nwhen: '*.é'\r\n---\r\nOne.\r\n\r\n---\r\n\r\nTwo.", "utf16le");
  expect(rolesWith({ "mine.md": text }).mine).toMatchObject({
    when: ["*.é"],
    result: "findings",
    prompt: "One.\n\n---\n\nTwo.",
  });
});

test.each([
  [{ "mine.md": "---\ntier: huge\n---\nText" }, /mine\.md:2: tier/],
  [{ "mine.md": "---\ntier: small\nText" }, /no closing/],
  [{ "mine.md": "---\n---\n" }, /no prompt/],
  [{ "my role.md": "Text" }, /Rename the file/],
  [{ "plan.md": "Text" }, /Rename the file/],
  [{ "architect.md": "---\nresult: findings\n---\nText" }, /needs "result: plan"/],
  [{ "fixer.md": "---\naccess: read\n---\nText" }, /needs "access: write"/],
  [{ "a.md": "---\nextends: b\n---\nText" }, /no role "b"/],
  [{ "a.md": "---\nextends: b\n---\nText", "b.md": "---\nextends: a\n---\nText" }, /circle/],
])("a role that cannot work is refused with the cause (%#)", (files, cause) => {
  expect(() => rolesWith(files)).toThrow(cause);
});
