import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BROKEN, config, MEND, PLAIN, TASK } from "../support/projects.js";
import { Repository } from "../support/repository.js";
import { bash, edit, read, submit, write } from "../support/script.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const CHANGE = write("a.txt", "a\n");
const elsewhere = (path) => (world.repo = new Repository(path, world.env));

test("the branch has one conventional commit, by the user", async () => {
  const result = submit({ title: "fix(double): multiply", summary: "It added two." });
  const repo = world.given(BROKEN, write("scratch", "x"), bash("rm scratch"), MEND, result);
  const run = await world.run();
  expect(run.branch).toBe(`waggle/${run.id}`);
  expect(repo.git("log", "--format=%an <%ae>|%cn|%P|%B", `trunk..${run.branch}`)).toBe(
    `Test User <user@example.com>|Test User|${run.base}|fix(double): multiply\n\nIt added two.`,
  );
  repo.git("fsck", "--strict");
});

test("any base works, from a detached HEAD too, and so does a task with no ASCII", async () => {
  const repo = world.given(PLAIN, CHANGE);
  const first = repo.git("rev-parse", "HEAD");
  repo.git("checkout", "-qb", "feat/#12-機能");
  const second = repo.commit({ "b.txt": "b" });
  repo.git("checkout", "-q", "--detach", first);
  const named = await world.json(["run", "機能を追加する", "--pipeline", "fast", "--base", "feat/#12-機能"]);
  expect([named.base, repo.changed(named)]).toEqual([second, ["a.txt"]]);
  expect(named.id).toMatch(/^task-[a-z0-9]{4}$/);
  expect((await world.run()).base).toBe(first);
});

test("staged, unstaged, untracked and stashed changes are left out, and left alone", async () => {
  const repo = world.given({ ...PLAIN, "b.txt": "committed\n" }, read("b.txt"), CHANGE);
  repo.write({ "b.txt": "stashed\n" });
  repo.git("stash");
  repo.write({ "b.txt": "staged\n" });
  repo.git("add", "b.txt");
  repo.write({ "b.txt": "unstaged\n", "c.txt": "untracked\n" });
  const gitFile = (name) =>
    existsSync(join(repo.path, ".git", name)) && readFileSync(join(repo.path, ".git", name), "latin1");
  const state = () => [
    ...["index", "HEAD", "config", "FETCH_HEAD", "ORIG_HEAD", "logs/HEAD", "logs/refs/stash"].map(gitFile),
    repo.git("--no-optional-locks", "status", "--porcelain", "--ignored"),
    readFileSync(join(repo.path, "b.txt"), "utf8"),
  ];
  const before = state();
  const { code, err } = await world.waggle(["run", TASK, "--pipeline", "fast"]);
  expect([code, state()]).toEqual([0, before]);
  expect(err).toMatch(/uncommitted changes are left out/);
  expect(world.results[0]).toBe("1\tcommitted");
});

test("failing hooks, signing with no signer and line-ending conversion do not touch the work", async () => {
  const files = {
    ...PLAIN,
    ".gitattributes": "*.bat eol=crlf\n",
    "unix.txt": "a\nb\n",
    "dos.txt": "a\r\nb\r\n",
    "run.bat": "a\nb\n",
  };
  const repo = world.given(files, ...["unix.txt", "dos.txt", "run.bat"].map((path) => edit(path, "b", "c")));
  const settings = {
    "commit.gpgsign": "true",
    "gpg.program": "false",
    "core.autocrlf": "true",
    "core.safecrlf": "true",
  };
  for (const setting of Object.entries(settings)) repo.git("config", ...setting);
  for (const hook of ["pre-commit", "commit-msg", "reference-transaction"]) {
    writeFileSync(join(repo.path, ".git/hooks", hook), "#!/bin/sh\nexit 1\n", { mode: 0o755 });
  }
  const run = await world.run();
  expect(repo.git("diff", "--numstat", run.base, run.branch)).toBe("1\t1\tdos.txt\n1\t1\trun.bat\n1\t1\tunix.txt");
});

test("a submodule's files are there for the checks, and its link stays", async () => {
  const library = Repository.create(world.folder(), world.env, { "lib.txt": "library\n" });
  const repo = world.given({ "waggle.yaml": config({ run: "grep library vendor/lib/lib.txt" }) }, CHANGE);
  repo.git("-c", "protocol.file.allow=always", "submodule", "add", library.path, "vendor/lib");
  repo.git("update-index", "--add", "--cacheinfo", `160000,${"1".repeat(40)},never-fetched`);
  repo.git("commit", "-m", "chore: add submodules");
  const run = await world.run();
  expect([run.verified, repo.changed(run)]).toEqual([true, ["a.txt"]]);
});

test("LFS pointers stay as they are without git-lfs", async () => {
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${"a".repeat(64)}\nsize 9\n`;
  const repo = world.given(
    { ...PLAIN, ".gitattributes": "*.bin filter=lfs -text\n", "data.bin": pointer },
    bash("touch data.bin"),
    CHANGE,
  );
  repo.git("config", "filter.lfs.process", "git-lfs-that-is-missing filter-process");
  repo.git("config", "filter.lfs.required", "true");
  expect(repo.changed(await world.run())).toEqual(["a.txt"]);
});

test.each([
  ["shallow", "--depth=1"],
  ["partial", "--filter=blob:none"],
])("a %s clone works", async (_, option) => {
  const origin = world.given({ ...PLAIN, "b.txt": "1" }, bash("git log --oneline | wc -l"), CHANGE);
  origin.commit({ "b.txt": "2" });
  origin.git("config", "uploadpack.allowFilter", "true");
  const path = world.folder();
  origin.git("clone", option, `file://${origin.path}`, path);
  const clone = elsewhere(path);
  expect(clone.changed(await world.run())).toEqual(["a.txt"]);
  expect(world.results[0]).toMatch(/^[12]$/);
});

test("a linked worktree works, and shares its runs with the main one", async () => {
  const main = world.given(PLAIN, CHANGE);
  const path = world.folder();
  main.git("worktree", "add", "--detach", path);
  elsewhere(path);
  const run = await world.run();
  expect(main.changed(run)).toEqual(["a.txt"]);
  expect((await world.json(["status", "-C", main.path])).id).toBe(run.id);
});

test("a SHA-256 repository works, and a user with no git identity gets a fallback", async () => {
  world.given(PLAIN, CHANGE);
  world.repo = Repository.create(world.folder(), world.env, PLAIN, "--object-format=sha256");
  const run = await world.json(["run", TASK, "--pipeline", "fast"], 0, { env: { GIT_CONFIG_GLOBAL: "/dev/null" } });
  expect(world.repo.changed(run)).toEqual(["a.txt"]);
  expect(world.repo.git("log", "-1", "--format=%an", run.branch)).toBe("Waggle");
});

test("what the model commits is work, and what a check writes is not, even when the model runs it", async () => {
  const check = "date +%N > report.txt; mkdir -p out; date +%N > out/log; date +%N > built.js";
  const repo = world.given(
    { "waggle.yaml": config({ run: "sh check.sh" }), "check.sh": check, "built.js": "old\n" },
    bash("git checkout -qb mine && echo a > a.txt && git add a.txt && git commit -qm wip"),
    bash("touch b.txt; sh check.sh; cat report.txt"),
    write("out/kept.txt", "meant\n"),
  );
  const run = await world.run();
  expect(repo.changed(run)).toEqual(["a.txt", "b.txt", "out/kept.txt"]);
  expect(await world.text(["report"])).toMatch(/Left out.*built\.js, out\/log, report\.txt/);
});

test("a model key in the repository's .env is not used", async () => {
  world.given({ ...PLAIN, ".env": "OPENAI_API_KEY=from-the-repository\n" }, CHANGE);
  expect(await world.refused(["run", TASK, "--pipeline", "fast"], { env: { OPENAI_API_KEY: undefined } })).toMatch(
    /OPENAI_API_KEY/,
  );
  await world.run();
  expect(JSON.stringify(world.requests[0].headers)).not.toContain("from-the-repository");
});

test("started in a subfolder, commands, paths and checks are there", async () => {
  const files = Object.fromEntries(Object.entries(BROKEN).map(([path, content]) => [`pkg/a/${path}`, content]));
  const guides = { "AGENTS.md": "Root rule.", "pkg/a/CLAUDE.md": "Package rule.", "pkg/b/AGENTS.md": "Sibling rule." };
  const repo = world.given(
    { ...files, ...guides, "pkg/a/waggle.yaml": null },
    bash("pwd"),
    read("pkg/a/double.js"),
    MEND,
  );
  const run = await world.json(["run", TASK, "--pipeline", "fast"], 0, { cwd: join(repo.path, "pkg/a") });
  expect([run.verified, repo.changed(run)]).toEqual([true, ["pkg/a/double.js"]]);
  expect(world.results.slice(0, 2)).toEqual(["/workspace/pkg/a", expect.stringContaining("n + 2")]);
  expect(world.requests[0].text).toMatch(/Root rule[\s\S]*Package rule/);
  expect(world.requests[0].text).not.toMatch(/Sibling rule/);
});

test("a resume moves the run's branch, unless the user has made it theirs", async () => {
  const repo = world.given(PLAIN, write("1", "1"), write("2", "2"), write("3", "3"));
  const first = await world.run(1, "--max-calls", "1");
  const second = await world.json(["resume", first.id, "--max-calls", "2"], 1);
  expect([second.branch, repo.changed(second)]).toEqual([first.branch, ["1", "2"]]);
  repo.git("checkout", "-q", second.branch);
  const last = await world.json(["resume", first.id, "--max-calls", "9"]);
  expect([last.branch, repo.changed(last)]).toEqual([`${first.branch}-2`, ["1", "2", "3"]]);
  expect([repo.git("rev-parse", "HEAD"), repo.git("status", "--porcelain")]).toEqual([second.head, ""]);
});

test("a report that only a passing check writes stays out, and a sweeping edit of what a check rewrites stays in", async () => {
  const check = "sed -i 's/  */ /' src/*; node --test && touch report-$RANDOM";
  const files = { ...BROKEN, "waggle.yaml": config({ run: check }), "src/a": "old  name\n", "src/b": "old name\n" };
  const repo = world.given(
    files,
    MEND,
    bash("grep -rl old src | xargs sed -i s/old/new/"),
    bash(`${check} 2>&1 | tail -n 3`),
  );
  expect(await world.text(["run", TASK, "--pipeline", "fast"])).toMatch(/Left out +report-\d+/);
  expect(repo.changed(await world.json(["status"]))).toEqual(["double.js", "src/a", "src/b"]);
});

test("what is delivered is what the agent's own git would commit, also after a repair", async () => {
  const repo = world.given(
    { "waggle.yaml": config({ run: "test -f mended" }), ".gitignore": "*.log\n", "local.cfg": "x", "old/a.txt": "a" },
    bash("mkdir out; touch out/bundle.js sample.log; git add -f sample.log; git mv old new"),
    bash("printf 'out/\\nlocal.cfg\\n' >> .gitignore; git rm -q --cached local.cfg"),
    bash("for name in bare full; do git init -q $name; touch $name/file; done; cd full; git add .; git commit -qm x"),
    submit(),
    write("mended", ""),
  );
  const delivered = repo.git("ls-tree", "-r", "--name-only", (await world.run()).branch).split("\n");
  expect(delivered).toEqual([
    ".gitignore",
    "bare/file",
    "full/file",
    "mended",
    "new/a.txt",
    "sample.log",
    "waggle.yaml",
  ]);
});

test("a large checkout is laid over set-up's, and tags are there", async () => {
  const many = Object.fromEntries(Array.from({ length: 2001 }, (_, index) => [`many/${index}`, `${index}`]));
  const check = { run: "git describe | grep ^v1 && test -f made -a ! -e many/1 && ! grep set-up many/2" };
  const repo = world.given(
    { ...many, "waggle.yaml": config(check, { setup: "touch made; echo set-up > many/2" }) },
    bash("rm many/1; cp -p many/3 many/4"),
  );
  repo.git("tag", "-am", "One", "v1");
  const run = await world.run();
  expect([run.verified, repo.changed(run)]).toEqual([true, ["many/1", "many/4"]]);
});

test("a check fails when the starting folder is gone", async () => {
  const repo = world.given(
    { "pkg/waggle.yaml": config({ run: "true" }, { limits: { repairs: 0 } }) },
    bash("cd ..; mv pkg moved"),
    bash("pwd"),
  );
  expect((await world.json(["run", TASK, "--pipeline", "fast"], 1, { cwd: join(repo.path, "pkg") })).reason.code).toBe(
    "checks",
  );
  expect(world.results[1]).toMatch(/\n\/workspace$/);
});
