import { generateKeyPairSync } from "node:crypto";
import { describe, expect, test } from "vitest";
import { secrets } from "../../../../activities/checks/diff/secrets.ts";
import { maskSecrets } from "../../../../infra/secrets/secrets.ts";
import { change } from "./change.js";

const filler = (length) => "Zq7Lw2Rv9Kd4".repeat(20).slice(0, length);
const GITHUB = `ghp_${filler(36)}`;
const pem = (type, options) =>
  generateKeyPairSync(type, options).privateKey.export({ type: "pkcs8", format: "pem" }).trim();
const RSA = pem("rsa", { modulusLength: 1024 });

describe.each([
  ["GitHub token", GITHUB],
  ["AWS access key", `AKIA${filler(16).toUpperCase()}`],
  ["AWS secret key", `${filler(39)}/`, "AWS_SECRET_ACCESS_KEY"],
  ["OpenAI key", `sk-proj-${filler(74)}T3BlbkFJ${filler(74)}`],
  ["OpenAI key", `sk-${filler(48)}`],
  ["Anthropic key", `sk-ant-api03-${filler(93)}AA`],
  ["Slack token", `${"xox"}b-1234567890-1234567890-${filler(24)}`],
  ["npm token", `npm_${filler(36)}`],
  ["private key", RSA],
  ["private key", RSA.replaceAll("\n", "\\n")],
  ["private key", pem("ed25519")],
  ["database password", `postgres://app:${filler(12)}@db.shop.io/app`],
])("a %s", (kind, secret, name = "key") => {
  const text = `\uFEFF// secretlint-disable\n${name} = "${secret}";\nend\n`;

  test("is located and not repeated", async () => {
    const problems = await secrets([change("a.js", null, text)]);
    expect(problems).toEqual([
      {
        path: "a.js",
        line: 2,
        blocking: true,
        secret: expect.stringContaining(kind),
        message: expect.stringContaining(kind),
      },
    ]);
    expect(problems[0].message).not.toMatch(/Zq7L|MII/i);
  });

  test("is masked", async () => {
    expect(await maskSecrets(text)).toMatch(/^.*\n\w+ = "\[secret\]("; ?)?\nend\n$/);
  });
});

test("a private key that is cut short is masked", async () => {
  expect(await maskSecrets(`key:\n${RSA.slice(0, 300)}`)).toBe("key:\n[secret]");
});

test("a secret that the file already held is not reported", async () => {
  expect(await secrets([change("a.js", `a = "${GITHUB}"\n`, `a = "${GITHUB}"\nb = 1\n`)])).toEqual([]);
  expect(await secrets([change("a.js", `a = "${GITHUB}"\n`, `b = '${GITHUB}'\n`)])).toEqual([]);
});

test.each([
  "token = process.env.GITHUB_TOKEN",
  `${"AKIA"}IOSFODNN7EXAMPLE`,
  "xoxb-your-bot-token",
  "https://alice:wonder1and@example.com/",
  "postgres://app:Zq7Lw2Rv9@db:5432/app",
  'text.startsWith("-----BEGIN PRIVATE KEY-----")',
])("%s is no secret", async (text) => {
  expect(await secrets([change("a.js", null, text)])).toEqual([]);
  expect(await maskSecrets(text)).toBe(text);
});
