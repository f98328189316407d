import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { nkeys } from "nats";
import { expect, test } from "vitest";
import { connectBus } from "../../../infra/bus/bus.ts";
import { natsSettings } from "../../../infra/bus/settings.ts";
import { startNats } from "../../support/nats-cluster.js";
import { useWorld } from "../../support/world.js";

const world = useWorld();
const seedOf = (pair) => Buffer.from(pair.getSeed()).toString();

function jwt(issuer, subject, nats) {
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
  const claims = { iat: 1, iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats: { ...nats, version: 2 } };
  const jti = createHash("sha256").update(encode(claims)).digest("hex");
  const signed = `${encode({ typ: "JWT", alg: "ed25519-nkey" })}.${encode({ jti, ...claims })}`;
  return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString("base64url")}`;
}

async function expectAdmittedOnlyWith(lines, variable, content) {
  const server = await startNats(world, ['listen: "127.0.0.1:-1"', ...lines]);
  const [NATS_URL, file] = [server.err.match(/client connections on (\S+)/)[1], join(world.folder(), "secret")];
  writeFileSync(file, content);
  const bus = await connectBus(natsSettings(NATS_URL, { NATS_URL, [variable]: file }), 5000);
  expect(await bus.runs.values().finally(() => bus.close())).toEqual([]);
  await expect(connectBus(natsSettings(NATS_URL, { NATS_URL }), 5000)).rejects.toThrow(/Authorization/i);
}

test("an NKey lets a client in", async () => {
  const user = nkeys.createUser();
  await expectAdmittedOnlyWith(
    [`authorization { users: [{ nkey: ${user.getPublicKey()} }] }`],
    "NATS_NKEY",
    `${seedOf(user)}\r\n`,
  );
});

test("so does a credentials file", async () => {
  const [operator, system, account, user] = ["Operator", "Account", "Account", "User"].map((kind) =>
    nkeys[`create${kind}`](),
  );
  const limits = { subs: -1, data: -1, payload: -1 };
  const accountOf = (pair, more) =>
    `${pair.getPublicKey()}: "${jwt(operator, pair, { type: "account", limits: { ...limits, conn: -1, ...more } })}"`;
  const lines = [
    `operator: "${jwt(operator, operator, { type: "operator" })}"`,
    `system_account: ${system.getPublicKey()}`,
    "resolver: MEMORY",
    `resolver_preload { ${accountOf(system)}, ${accountOf(account, { disk_storage: -1, streams: -1 })} }`,
  ];
  const block = (name, text) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n\n`;
  const credentials =
    block("NATS USER JWT", jwt(account, user, { type: "user", ...limits })) + block("USER NKEY SEED", seedOf(user));
  await expectAdmittedOnlyWith(lines, "NATS_CREDS", credentials);
});

test.each([
  [{ NATS_CREDS: "the secret itself" }, /^NATS_CREDS must name a file that can be read \(ENOENT\)\.$/],
  [{ NATS_CERT: process.execPath }, /both NATS_CERT and NATS_KEY/],
  [{ NATS_REPLICAS: "9" }, /from 1 to 5/],
])("%o is refused", (env, message) => {
  expect(() => natsSettings("nats://host", { NATS_URL: "nats://host", ...env })).toThrow(message);
});
