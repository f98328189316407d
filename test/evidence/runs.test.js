import { createHash, createPublicKey } from "node:crypto";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { crypto, dsse } from "@sigstore/core";
import { expect, test } from "vitest";
import { Git } from "../../infra/git/git.ts";
import { addToNote } from "../../infra/git/notes.ts";
import { evidenceIn } from "../support/evidence.js";
import { config, TASK } from "../support/projects.js";
import { Repository } from "../support/repository.js";
import { bash, byTurn, edit, submit, write } from "../support/script.js";
import { fakeToken } from "../support/secrets.js";
import { outcomesOf, requestsOf, resolving, rolesIn } from "../support/team.js";
import { withWorkflow } from "../support/temporal.js";
import { checkNamed, KEY, useWorld } from "../support/world.js";

const world = useWorld();
const sha256 = (text) => createHash("sha256").update(text).digest("hex");
const { noteOf, statementOf, causeOf } = evidenceIn(world);

test("a run's evidence says what was done, verifies elsewhere, and each way of being wrong has its name", async () => {
  const repo = world.given({ "waggle.yaml": config({ run: "echo fine" }) }, write("a.js", "1;\n"));
  const run = await world.run();
  const envelope = JSON.parse(noteOf(run.branch));
  const [payload, pem] = [Buffer.from(envelope.payload, "base64"), await world.text(["evidence", "key"])];
  const signature = Buffer.from(envelope.signatures[0].sig, "base64");
  expect(crypto.verify(dsse.preAuthEncoding(envelope.payloadType, payload), createPublicKey(pem), signature)).toBe(
    true,
  );
  expect(run).toMatchObject({
    tier: "medium",
    guard: { verdict: "go" },
    evidence: [{ kind: "run", digest: sha256(payload) }],
  });
  expect(statementOf(run.branch)).toMatchObject({
    _type: "https://in-toto.io/Statement/v1",
    subject: [{ digest: { gitCommit: run.head, gitTree: repo.git("rev-parse", `${run.head}^{tree}`) } }],
    predicate: {
      ...{ task: { sha256: sha256(TASK) }, change: { base: run.base, paths: ["a.js"] }, outcome: { status: "done" } },
      ...{ models: ["openai-chat/scripted"], cost: { calls: 2, usd: null }, policy: { tier: "medium" } },
      checks: [
        {
          name: "test",
          command: "echo fine",
          status: "passed",
          output: { sha256: sha256("fine\n") },
          sandbox: "strict",
          cache: "miss",
        },
        {},
        {},
        {},
      ],
    },
  });
  expect(statSync(join(world.home, "keys/signing.pem")).mode & 0o777).toBe(0o600);

  const remote = Repository.create(world.folder(), world.env, {}, "--bare");
  repo.git("remote", "add", "origin", remote.path);
  repo.git("push", "-q", "origin", "trunk", run.branch);
  await world.text(["evidence", "push", run.branch]);
  const [clone, keyFile] = [new Repository(world.folder(), world.env), join(world.folder(), "key.pem")];
  clone.git("clone", "-q", "-b", run.branch, remote.path, ".");
  writeFileSync(keyFile, pem);
  const elsewhere = (...flags) => causeOf(flags, { cwd: clone.path, env: { WAGGLE_HOME: world.folder("home") } });
  expect(await elsewhere()).toBe("missing");
  await world.text(["evidence", "fetch"], 0, { cwd: clone.path });
  expect([await elsewhere(), await elsewhere("--key", keyFile, "--base", "origin/trunk")]).toEqual([
    "unknown-key",
    null,
  ]);

  repo.write({ "waggle.yaml": config({ run: "echo fine" }, { policy: { evidenceAge: "0.001s" } }) });
  expect(await causeOf([run.branch])).toBe("stale");
  repo.write({ "waggle.yaml": config([{ run: "echo fine" }, { name: "lint", run: "true" }]) });
  expect(await causeOf([run.branch])).toBe("short");
  repo.git("checkout", "-q", run.branch);
  await world.text(["check", "--sign"]);
  expect(await causeOf([])).toBe(null);
  repo.git("notes", "--ref", "waggle", "copy", run.head, run.base);
  expect(await causeOf([run.base])).toBe("other-commit");
  const altered = { ...envelope, payload: btoa(`${payload}`.replace('"calls":2', '"calls":1')) };
  repo.git("notes", "--ref", "waggle", "add", "-f", "-m", JSON.stringify(altered), run.head);
  expect(await world.text(["verify"], 1)).toMatch(/^Not verified \(altered\)/);
});

test("writers at the same moment lose no line of a note", async () => {
  const repo = world.given({ "a.txt": "a\n" });
  const [git, lines] = [Git.asUser(repo.path, world.env), ["1", "2", "3", "4", "5"]];
  await Promise.all([...lines, "1"].map((line) => addToNote(git, repo.git("rev-parse", "HEAD"), [line])));
  expect(noteOf("HEAD").split("\n").sort()).toEqual(lines);
  expect(repo.git("status", "--porcelain")).toBe("");
});

test("a probe that has gone stale while a person decided is made again", async () => {
  const policy = { tiers: { medium: { approvals: ["pr"] } } };
  world.given(
    { "waggle.yaml": config({ type: "cli", run: "true", staleAfter: "0.001s" }, { policy }) },
    write("a.js", "1;\n"),
  );
  const { id } = await world.run(3);
  const asked = new Date().toISOString();
  await world.text(["approve", id]);
  const run = await world.json(["wait", id]);
  expect(statementOf(run.branch).predicate.checks[0].at > asked).toBe(true);
});

test("a no-go is a finding that no word closes: it fails the run with policy, until a change mends it", async () => {
  const report = `printf 'SF:a.js\\nDA:1,1\\nDA:2,%s\\n' "$(ls | grep -c tested)" > lcov.info`;
  world.given({ "waggle.yaml": config({ run: report }, { limits: { reviewRounds: 1 } }) });
  const fixer = byTurn(resolving("rebutted"), write("tested.txt", "yes\n"), submit({ resolutions: [] }));
  world.script({
    implementer: byTurn(write("a.js", "one();\ntwo();\n")),
    fixer: (request) => (request.turn ? fixer(request) : resolving("rebutted")(request)),
  });
  const failed = await world.run(1);
  expect(failed).toMatchObject({
    reason: { code: "policy" },
    guard: { verdict: "no-go" },
    findings: [{ kind: "test", status: "open", file: "a.js", line: 2 }],
  });
  expect(requestsOf(world, "fixer")[0].text).toContain("Not covered: a.js:2");
  expect(await causeOf([failed.branch])).toBe("failed");

  const run = await world.json(["resume", failed.id]);
  expect([outcomesOf(run), rolesIn(world), await causeOf([run.branch])]).toEqual([
    ["F1 fixed"],
    ["implementer", "fixer"],
    null,
  ]);
});

test("a planted secret and every configured key appear nowhere in the branch, logs, events, history or evidence", async () => {
  const [planted, pasted] = ["planted", "pasted"].map(fakeToken);
  const keys = {
    GH_TOKEN: "dummy-tracker-5e1d07",
    LINEAR_API_KEY: "dummy-linear-77c0aa",
    DB_PASSWORD: "dummy-granted-41b9f2",
  };
  const check = {
    type: "cli",
    run: 'echo "$DB $(echo -n "$DB" | base64)"',
    expect: { output: "nothing" },
    env: { DB: "secret://env/DB_PASSWORD" },
  };
  const secrets = { rules: [{ name: "Acme key", pattern: "acme-\\d{8}" }] };
  const repo = world.given({ "waggle.yaml": config(check, { secrets, limits: { repairs: 1 } }) });
  world.configure({ secrets: { grants: [{ repository: repo.path, steps: ["checks"], names: ["env/DB_*"] }] } });
  const all = [planted, "acme-20301231", KEY, keys.GH_TOKEN, keys.LINEAR_API_KEY].join(" ");
  world.script({
    implementer: byTurn(
      bash(`echo '// ${all}' | tee keys.js`),
      submit({ summary: all, title: `fix: ${all}` }),
      submit({ summary: all }),
    ),
  });
  const { code, out, err } = await world.waggle(
    ["run", `${pasted} and ${KEY} have leaked`, "--pipeline", "fast", "--json"],
    { env: keys },
  );
  const run = JSON.parse(out);
  expect([code, run.reason.code, checkNamed(run, "test").status]).toEqual([1, "checks", "skipped"]);
  expect(checkNamed(run, "secrets").secrets).toHaveLength(5);
  expect(`${repo.delivered(run, "keys.js")}`).toMatch(
    /^\/\/ <removed by Waggle: GitHub token> <removed by Waggle: Acme key>/,
  );

  const folder = join(world.folder(), "export");
  const { temporal } = await world.json(["up"], 0, { env: keys });
  await world.text(["export", run.id, "--out", folder], 0, { env: keys });
  const { events } = await withWorkflow(temporal.address, run.id, (handle) => handle.fetchHistory());
  const filesIn = (path) =>
    readdirSync(path, { recursive: true })
      .map((name) => join(path, name))
      .filter((file) => statSync(file).isFile());
  const asText = (_, value) => (value?.type === "Buffer" ? `${Buffer.from(value.data)}` : value);
  const places = {
    output: out + err,
    repository: repo.git("cat-file", "--batch-all-objects", "--batch"),
    evidence: JSON.stringify(statementOf(run.branch)),
    history: events
      .map((event) => JSON.stringify({ ...event }, asText))
      .join()
      .replace(/"data":"([\w+/=]+)"/g, (_, data) => atob(data)),
    transcript: await world.text(["logs", run.id, "--agent", "implementer"], 0, { env: keys }),
    export: filesIn(folder)
      .map((file) => readFileSync(file, "utf8"))
      .join(),
    logs: filesIn(join(world.home, "stack"))
      .filter((file) => file.endsWith(".log"))
      .map((file) => readFileSync(file, "utf8"))
      .join(),
  };
  for (const [place, text] of Object.entries(places)) {
    expect(text, place).toContain(place === "repository" ? "keys.js" : place === "transcript" ? "[secret]" : run.id);
    for (const secret of [
      ...all.split(" "),
      pasted,
      pasted.slice(4, 30).toLowerCase(),
      keys.DB_PASSWORD,
      btoa(keys.DB_PASSWORD),
    ])
      expect(text.includes(secret), `${secret.slice(0, 12)} in the ${place}`).toBe(false);
  }
  expect(places.history).toContain('but got \\"[secret] [secret]\\"');
});

test("an agent gets its own files back to take a secret out of them, no commit has it, and the base's own stays", async () => {
  const token = fakeToken("mended");
  const old = `${fakeToken("old")}\n`;
  const replies = [
    write("a.js", `use("${token}");\n`),
    write("old.txt", ""),
    submit(),
    edit("a.js", `"${token}"`, "key"),
    write("old.txt", old),
  ];
  const repo = world.given({ "waggle.yaml": config({ run: "true" }), "old.txt": old }, ...replies);
  const run = await world.run();
  expect([`${repo.delivered(run, "a.js")}`, repo.changed(run)]).toEqual(["use(key);\n", ["a.js"]]);
  expect(repo.git("cat-file", "--batch-all-objects", "--batch")).not.toContain(token);
});
