import { chmodSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test } from "vitest";
import { homeOf } from "../../infra/system/home.ts";
import { findProgram } from "../../infra/system/programs.ts";
import { BROKEN, config, MEND, PLAIN, TASK } from "../support/projects.js";
import { bash, byTurn, edit, read, search, write } from "../support/script.js";
import { useServers } from "../support/servers.js";
import { KEY, useWorld } from "../support/world.js";

const world = useWorld();
const servers = useServers();
const CHANGE = write("a.txt", "a\n");
afterEach(() => world.configure({}));

test("the checkout, the home, the keys and the host's processes are not there", async () => {
  const secret = join(world.folder(), "secret.txt");
  writeFileSync(secret, "canary-51c2");
  const repo = world.given(
    PLAIN,
    () =>
      bash(
        `env; cat /proc/*/environ /proc/*/cmdline '${secret}' '${repo.path}/untracked' ${world.home}/stack/nats.conf /etc/shadow`,
      ),
    bash(`ln -s '${secret}' link; grep Cap /proc/self/status; echo "CI=$CI"; touch /usr/x /etc/x /x`),
    ...[
      read("link"),
      read(secret),
      search("canary", { path: secret }),
      edit("link", "canary", "x"),
      write("link", "planted"),
    ],
    bash(`test -w '${homeOf(world.env).cache}/code' || echo "the compiled code is safe"`),
    bash("rm link; touch ~/mine /tmp/mine a.txt && git status --short && git log --format=%s"),
  );
  repo.write({ untracked: "canary-51c2" });
  await world.run();
  const seen = world.requests.at(-1).text;
  for (const hidden of [KEY, "[secret]", "canary-51c2", "authorization {", "nats-server", "root:"])
    expect(seen).not.toContain(hidden);
  expect(world.results[1]).toMatch(/CapEff:\s+0+\n[\s\S]*CI=true(\n.*Read-only file system){3}/);
  expect(world.results.slice(-2)).toEqual(["the compiled code is safe", "?? a.txt\nchore: a step"]);
  expect(readFileSync(secret, "utf8")).toBe("canary-51c2");
});

test("only set-up has a network: the allow-list lets one loopback server through and stops another", async () => {
  const [listed, other] = [await servers.start("listed"), await servers.start("other")];
  const direct = ({ url }) => `node -e 'fetch("${url}").then((it) => it.text(), () => "cut off").then(console.log)'`;
  const proxied = ({ url }) => `curl -s --noproxy '' ${url}; echo`;
  const setup = `{ ${[listed, other].flatMap((server) => [direct(server), proxied(server)]).join("; ")}; } > from-setup`;
  world.configure({ network: { allow: [listed.host] } });
  world.given(
    { "waggle.yaml": config({ run: `${direct(listed)} | grep 'cut off'` }, { setup }) },
    bash(`cat from-setup; ${direct(listed)}`),
    CHANGE,
  );
  const run = await world.run();
  expect([run.verified, other.requests]).toEqual([true, []]);
  expect(world.results[0]).toBe("listed\nlisted\ncut off\nWaggle: not on the allow-list\n\ncut off");
  const logged = (await world.events(run)).filter(({ type }) => type === "network");
  expect(logged.map(({ text }) => text)).toEqual([`The proxy refused ${other.host}; let through ${listed.host}.`]);

  world.given({ "waggle.yaml": config({ run: "true" }, { setup: `curl -fsS ${other.url}` }) }, CHANGE);
  const stopped = await world.run(1);
  expect(stopped.reason.message).toContain(`add \`network: { allow: ["${other.host}"] }\` to config.yaml`);
  world.configure({ network: { setup: "host" } });
  expect([(await world.json(["resume", stopped.id])).verified, other.requests.length]).toEqual([true, 1]);

  world.given({ "waggle.yaml": config({ run: "true" }, { network: { setup: "host" } }) });
  expect(await world.refused(["run", TASK])).toMatch(/waggle\.yaml.*network/);
});

test("another run's work cannot be found", async () => {
  world.given(PLAIN, write("first.txt", "only-in-the-first-run\n"));
  await world.run();
  world.script({ implementer: byTurn(bash("git cat-file --batch-all-objects --batch | tr -cd '[:print:]'")) });
  await world.run(1);
  expect(world.results[0]).toContain("chore: a step");
  expect(world.results[0]).not.toContain("only-in-the-first-run");
});

test("no hook, setting or attribute written inside is run outside", async () => {
  const marker = join(world.folder(), "ran");
  const plant = `for dir in .git /waggle/snapshots; do
    for hook in pre-commit post-commit post-checkout reference-transaction; do
      printf '#!/bin/sh\\ntouch "${marker}"\\n' > $dir/hooks/$hook; chmod +x $dir/hooks/$hook
    done
    for key in core.fsmonitor filter.x.clean filter.x.smudge diff.x.textconv; do git config -f $dir/config $key 'touch "${marker}"; cat'; done
  done; echo '* filter=x diff=x' > .gitattributes`;
  const repo = world.given(PLAIN, bash(plant), CHANGE);
  const run = await world.run();
  await world.text(["diff", run.id]);
  expect(repo.changed(run)).toEqual([".gitattributes", "a.txt"]);
  expect(existsSync(marker)).toBe(false);
});

test("an agent's changes to installed dependencies reach neither the checks nor the cache", async () => {
  const settings = { setup: "mkdir deps; echo 'exit 1' > deps/runner", limits: { repairs: 0 } };
  world.given(
    { "waggle.yaml": config({ run: "sh deps/runner" }, settings) },
    bash("cat deps/runner; echo 'exit 0' > deps/runner"),
    CHANGE,
  );
  expect((await world.run(1)).reason.code).toBe("checks");
  await world.run(1);
  expect(world.requests.at(-2).news).toBe("exit 1");
});

test("a toolchain under the user's home is there, and the rest of that home is not", async () => {
  const home = world.folder("user");
  const prefix = join(home, ".nvm/versions/node/v1");
  for (const folder of ["bin", "lib"]) mkdirSync(join(prefix, folder), { recursive: true });
  writeFileSync(join(prefix, "lib/answer"), "from the toolchain");
  writeFileSync(join(prefix, "bin/yarn"), '#!/bin/sh\ncat "$(dirname "$0")/../lib/answer"');
  chmodSync(join(prefix, "bin/yarn"), 0o755);
  writeFileSync(join(home, ".npmrc"), "//registry.example/:_authToken=canary-9e\n");
  writeFileSync(join(home, "diary"), "canary-9e");
  const setup = "grep -c authToken ~/.npmrc > lent";
  world.given(
    { "waggle.yaml": config({ run: "yarn" }, { setup }) },
    bash(`yarn; echo; cat lent '${home}/diary' '${home}/.npmrc' ~/.npmrc 2>/dev/null`),
    CHANGE,
  );
  const env = { HOME: home, WAGGLE_CACHE: homeOf(world.env).cache, PATH: `${prefix}/bin:${home}:${world.env.PATH}` };
  await world.text(["run", TASK, "--pipeline", "fast"], 0, { env });
  expect(world.results[0]).toBe("from the toolchain\n1\n[Exit code 1]");
});

test("a sandbox that cannot start refuses the run, and only config.yaml lifts that", async () => {
  const broken = join(world.folder(), "bwrap");
  writeFileSync(broken, "#!/bin/sh\necho 'No permissions to create new namespace' >&2; exit 1", { mode: 0o755 });
  const env = { WAGGLE_BWRAP_BIN: broken };
  await world.text(["down"]);
  const repo = world.given(
    { ...BROKEN, "waggle.yaml": config({ run: "test -f made && node --test" }, { setup: "touch made" }) },
    bash("env"),
    MEND,
  );
  expect(await world.refused(["run", TASK, "--pipeline", "fast"], { env })).toMatch(
    /No permissions[\s\S]*AppArmor[\s\S]*sandbox: none/,
  );

  world.configure({ sandbox: "none" });
  const run = await world.json(["run", TASK, "--pipeline", "fast"], 0, { env });
  expect([run.verified, repo.changed(run)]).toEqual([true, ["double.js"]]);
  expect(world.results[0]).not.toContain(KEY);
  expect(await world.text(["report"])).toMatch(/Nothing is sandboxed[\s\S]*allow-list is NOT enforced/);
  await world.text(["down"]);
});

test("without overlays, workspaces are copies and behave the same", async () => {
  const real = await findProgram("bwrap", homeOf(world.env), () => {});
  const old = join(world.folder(), "bwrap");
  writeFileSync(old, `#!/bin/sh\ncase "$*" in *--overlay-src*) exit 1;; esac\nexec '${real}' "$@"`, { mode: 0o755 });
  const env = { WAGGLE_BWRAP_BIN: old };
  await world.text(["down"]);
  const check = { run: "test -f made -a -f ~/made && node --test" };
  const repo = world.given({ ...BROKEN, "waggle.yaml": config(check, { setup: "touch made ~/made" }) }, MEND);
  const run = await world.json(["run", TASK, "--pipeline", "fast"], 0, { env });
  expect([run.verified, repo.changed(run)]).toEqual([true, ["double.js"]]);
  expect((await world.waggle(["doctor"], { env })).out).toMatch(/without overlays/);
  await world.text(["down"]);
});
