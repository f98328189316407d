import { once } from "node:events";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { masked } from "../../../infra/sandbox/masking.ts";
import { resolveEnv } from "../../../infra/secrets/references.ts";
import { SecretScanner } from "../../../infra/secrets/scanner.ts";
import { homeOf } from "../../../infra/system/home.ts";
import { secretMode } from "../../../schemas/secret-config.ts";
import { fakeToken } from "../../support/secrets.js";

const root = realpathSync(mkdtempSync(join(tmpdir(), "waggle-test-")));
const vault = createServer(({ url, headers }, response) => {
  const data = { "/v1/kv/data/app": { data: { token: "second" }, metadata: {} }, "/v1/old/app": { token: "first" } }[
    url
  ];
  response.writeHead(headers["x-vault-token"] !== "dummy-vault" ? 403 : data ? 200 : 404).end(JSON.stringify({ data }));
});
beforeAll(() => once(vault.listen(0, "127.0.0.1"), "listening"));
afterAll(() => {
  vault.close().closeAllConnections();
  rmSync(root, { recursive: true });
});

async function read(
  name,
  { step = "checks", repository = { path: "/code/app" }, names = ["env/*_A", "vault/**", `file${root}/open/*`] } = {},
) {
  const VAULT_ADDR = `http://127.0.0.1:${vault.address().port}`;
  const env = {
    WAGGLE_HOME: root,
    VAULT_ADDR,
    VAULT_TOKEN: "dummy-vault",
    TOKEN_A: "a",
    TOKEN_B: "b",
    OPENAI_API_KEY: "own",
    COPY_A: "own",
  };
  const grants = ["/code/app", "git.example.com/acme/*"].map((each) => ({
    repository: each,
    steps: ["checks"],
    names,
  }));
  const asker = { home: homeOf(env), config: { secrets: { grants } }, run: { repository } };
  const { variables, secrets } = await resolveEnv(asker, step, { VALUE: `secret://${name}`, PLAIN: 1 });
  expect([variables.PLAIN, secrets]).toEqual(["1", [variables.VALUE]]);
  return variables.VALUE;
}

test("a reference is resolved only for the repository, the step and the name that are granted", async () => {
  expect(await read("env/TOKEN_A")).toBe("a");
  expect(await read("env/TOKEN_A", { repository: { path: "/x", remote: "git@git.example.com:acme/app.git" } })).toBe(
    "a",
  );
  await expect(read("env/TOKEN_B")).rejects.toThrow(/not granted for checks.*secrets\.grants.*"env\/TOKEN_B"/);
  await expect(read("env/TOKEN_A", { step: "setup" })).rejects.toThrow("not granted for setup");
  await expect(read("env/TOKEN_A", { repository: { path: "/code/app2" } })).rejects.toThrow("not granted");
  await expect(read("env/UNSET_A")).rejects.toThrow("empty or missing");
  await expect(read("env/COPY_A")).rejects.toThrow("one of Waggle's own keys");
});

test("a file loses its last line break, and no path leads out of a grant or to the signing key", async () => {
  for (const folder of ["open", "keys"]) mkdirSync(join(root, folder));
  for (const name of ["open/one", "closed", "keys/signing.pem"]) writeFileSync(join(root, name), "text\r\n");
  symlinkSync(join(root, "keys/signing.pem"), join(root, "open/link"));
  expect(await read(`file${root}/open/one`)).toBe("text");
  await expect(read(`file${root}/open/../closed`, { names: [`file${root}/open/**`] })).rejects.toThrow("not granted");
  await expect(read(`file${root}/open/link`)).rejects.toThrow("signing keys");
});

test("only what looks random in a granted secret is masked for other runs", async () => {
  const id = "9f2c41d07be3458aa1c60d5e7f38b2c4";
  const account = `{\n  "type": "service_account",\n  "private_key_id": "${id}"\n}`;
  writeFileSync(join(root, "account"), account);
  await read(`file${root}/account`, { names: ["file/**"] });
  expect(await new SecretScanner().mask(account)).toBe(account.replace(id, "[secret]"));
});

test("both versions of Vault's store are read", async () => {
  expect([await read("vault/kv/data/app#token"), await read("vault/old/app#token")]).toEqual(["second", "first"]);
  await expect(read("vault/kv/data/none#token")).rejects.toThrow("Vault answered 404");
});

test("output is masked in the forms that programs print, and where it was cut", () => {
  const secret = 'p@ss "word"/1';
  const forms = [secret, JSON.stringify(secret).slice(1, -1), encodeURIComponent(secret), btoa(secret)];
  const whole = masked({ head: Buffer.from(forms.join(" ")), tail: Buffer.of(), skippedBytes: 0 }, [secret]);
  expect(`${whole.head}`).toBe("[secret] [secret] [secret] [secret]");
  const filler = "x".repeat(50);
  const cut = masked(
    { head: Buffer.from(`${filler}p@ss "wo`), tail: Buffer.from(`ord"/1${filler}`), skippedBytes: 9 },
    [secret],
  );
  expect(`${cut.head}${cut.tail}`).toMatch(/^x+$/);
});

test("a project adds kinds of secret and allows some, and can be stricter than the worker but not laxer", async () => {
  const [real, sample] = [fakeToken("real"), fakeToken("sample")];
  const rules = [{ name: "Acme key", pattern: "acme=(\\d{6})" }];
  const scanner = new SecretScanner({ rules, allow: { paths: ["fixtures"], patterns: [`^${sample}$`] } });
  const text = `acme=123456 ${real} ${sample}`;
  expect(await scanner.mask(text)).toBe(`acme=[secret] [secret] ${sample}`);
  expect((await scanner.find(text, "a.js")).map(({ kind }) => kind)).toEqual(["Acme key", "GitHub token"]);
  expect(await scanner.find(text, "fixtures/a.js")).toEqual([]);
  const modes = [[], [undefined, "warn"], ["block", "off"], ["off", "block"]];
  expect(modes.map(([home, project]) => secretMode({ mode: home }, { mode: project }))).toEqual([
    "block",
    "warn",
    "block",
    "block",
  ]);
});
