import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { edit } from "../../../agents/tools/edit.ts";
import { ToolError } from "../../../agents/tools/tool.ts";
import { write } from "../../../agents/tools/write.ts";
import { AgentWorkspace } from "../../../infra/workspace/agent-workspace.ts";
import { givenRepository } from "../../support/disks.js";

// SEED and STEPS in the environment try other steps, and more.
const SEED = Number(process.env.SEED ?? 1);
const STEPS = Number(process.env.STEPS ?? 100);
const OPTIONS = { timeoutMs: 60_000, keepBytes: 1000 };
const FOLDERS = ["d", "d/e", "f", "out", "linked", "sub", "n *"];
const FILES = ["a", "b.log", "link", ...FOLDERS.flatMap((folder) => [`${folder}/a`, `${folder}/b`])];
const TRACKED = ["a", "d/a", "d/b", "d/e/a", "f/a", "out/a"];

const [file, folder] = [fc.constantFrom(...FILES, ...TRACKED), fc.constantFrom(...FOLDERS)];
const [anything, text] = [fc.oneof(file, folder), fc.constantFrom("old\n", "new\n", "", "longer\n")];
const bash = (words, ...parts) =>
  fc.tuple(...parts).map((values) => ({ command: String.raw(words, ...values.map((value) => `'${value}'`)) }));
const rules = fc.constantFrom("", "out/\n*.log\n", "b\n", "e/\nf/\n", "*\n!.gitignore\n");

const STEP = fc.oneof(
  { weight: 6, arbitrary: fc.record({ path: file, content: text }) },
  fc.record({ path: fc.constantFrom(".gitignore", "d/.gitignore"), content: rules }),
  fc.record({ path: file, old: fc.constant("old"), new: fc.constant("odd") }),
  { weight: 3, arbitrary: bash`f=${file}; mkdir -p "$(dirname "$f")"; printf %s ${text} > "$f"` },
  bash`rm -rf ${anything}`,
  bash`f=${folder}; rm -rf "$f"; mkdir -p "$f"; printf %s ${text} > "$f/b"`,
  bash`mv -T ${anything} ${anything}`,
  // What a copy into itself gives depends on the order of names on the disk.
  bash`rm -rf /tmp/copy; cp -RpT ${folder} /tmp/copy && cp -RpT /tmp/copy ${folder}`,
  bash`f=${anything}; rm -rf "$f"; ln -s ${anything} "$f"`,
  bash`f=${folder}; rm -rf "$f"; echo file > "$f"`,
  bash`f=${file}; rm -f "$f"; mkdir -p "$f"; echo inner > "$f/inner"`,
  bash`chmod ${fc.constantFrom("+x", "-x")} ${fc.constantFrom("a", "d/a", "f/a")}`,
  bash`git ${fc.constantFrom("add", "checkout")} -f -- ${anything}`,
  bash`git rm -rq --cached ${anything}`,
  bash`git init -q ${folder}`,
  bash`cd ${folder} && [ -d .git ] && git add -A && git commit -qm inner`,
  bash`git ${fc.constantFrom("status", "stash")}`,
  bash`git checkout -q -- .`,
  fc.constant("resume"),
);

/** An agent's calls as the loop makes them, with a save after each. */
class Agent {
  constructor(newSite, isQuick) {
    Object.assign(this, { newSite, isQuick });
    onTestFinished(() => this.workspace?.close());
  }

  /** On another disk, with nothing but the last snapshot. */
  async resume() {
    await this.workspace?.close();
    const site = await this.newSite();
    this.files ??= site.run.base;
    this.workspace = new AgentWorkspace(site, { command: null }, site.run.base, this.files);
  }

  async take(step) {
    if (step === "resume") return this.resume();
    const { workspace } = this;
    const using = step.command
      ? workspace.run(step.command, OPTIONS)
      : (step.old ? edit : write).run({ args: step }, { workspace });
    const { written } = await using.catch((error) => (error instanceof ToolError ? {} : Promise.reject(error)));
    const saved = await workspace.save({ refresh: false, after: this.isQuick ? (written ?? "command") : undefined });
    this.files = saved.snapshot ?? this.files;
  }
}

/** With a link to a file and to a folder, a submodule, and a tracked file that git ignores. */
async function given({ dir = "", padding = 0 }) {
  const inDir = (path) => (dir ? `${dir}/${path}` : path);
  const paths = [...TRACKED.map(inDir), ...Array.from({ length: padding }, (_, index) => `padding/${index}`)];
  const { repo, newSite } = givenRepository(Object.fromEntries(paths.map((path) => [path, "old\n"])), dir);
  const script = `ln -s a link; ln -s d linked; git init -q sub; cd sub; echo old > a; git add a; git commit -qm sub`;
  repo.git("-c", `alias.prepare=!cd ./${dir}; ${script}`, "prepare");
  repo.commit({ [inDir(".gitignore")]: "out/\n*.log\n" });
  const { repository } = await newSite();
  async function listingOf({ files }) {
    await repository.bring(files);
    const lines = await repository.git.list(["ls-tree", "-rz", files]);
    return lines.filter((line) => !line.includes("\tpadding/"));
  }
  return { newSite, listingOf };
}

test.each([
  ["a copied checkout", {}],
  ["a checkout under an overlay", { padding: 2001 }],
  ["a run in a subfolder", { dir: "d" }],
])("in %s, a quick snapshot has what a full one has after each random step", { timeout: 900_000 }, async (_, kind) => {
  const { newSite, listingOf } = await given(kind);
  const [quick, full] = [new Agent(newSite, true), new Agent(newSite, false)];
  const steps = ["resume", ...fc.sample(STEP, { seed: SEED + Object.keys(kind).join().length, numRuns: STEPS })];
  for (const [index, step] of steps.entries()) {
    await Promise.all([quick.take(step), full.take(step)]);
    if (quick.files === full.files) continue;
    const story = steps.slice(0, index + 1).map((each) => JSON.stringify(each));
    expect(await listingOf(quick), story.join("\n")).toEqual(await listingOf(full));
  }
});

const sh = (command) => ({ command });

test.each([
  ["what an edit of .gitignore lets in", [sh("touch b.log"), { path: ".gitignore", content: "" }], "[ -f b.log ]"],
  ["a tracked and ignored file that is made again", [sh("rm -r out"), sh("mkdir out; touch out/a")], "[ -f out/a ]"],
  ...["true", "rm d/a; mkdir d/a", "rm -r f; ln -s d f"].map((command) => [
    `tracked files that are all ignored, after \`${command}\``,
    [sh(`echo '*' > .gitignore; ${command}`)],
    "[ -f a ] && [ -f out/a ] && [ -f sub/a ]",
  ]),
  ["the first file in a nested repository", [sh("git init -q app"), { path: "app/a", content: "" }], "[ -f app/a ]"],
  ["the removal of a submodule", [sh("rm -r sub")], "[ ! -e sub ]"],
  ["files in the place of a submodule", [sh("rm -r sub"), { path: "sub/b", content: "" }], '[ "$(ls sub)" = b ]'],
  [
    "what a background process writes",
    [sh("mkfifo /tmp/go; (read < /tmp/go; touch late; echo > /tmp/go) &"), sh("echo > /tmp/go; read < /tmp/go")],
    "[ -f late ]",
  ],
])("a resume on another disk keeps %s", async (_, steps, holds) => {
  const agent = new Agent((await given({})).newSite, true);
  for (const step of ["resume", sh("touch first"), ...steps, "resume"]) await agent.take(step);
  expect((await agent.workspace.run(holds, OPTIONS)).exitCode).toBe(0);
});

test("an edit saves what a background process has written since the last call", async () => {
  const agent = new Agent((await given({})).newSite, true);
  await agent.take("resume");
  await agent.workspace.run("touch late", OPTIONS);
  for (const step of [{ path: "a", old: "old", new: "new" }, "resume"]) await agent.take(step);
  expect((await agent.workspace.run("[ -f late ] && grep new a", OPTIONS)).exitCode).toBe(0);
});
