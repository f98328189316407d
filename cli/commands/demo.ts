import { cp, mkdtemp } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadRecording } from "../../agents/models/replay.ts";
import { diffOf } from "../../client/commits.ts";
import { planRun } from "../../client/request.ts";
import { createRepository } from "../../infra/git/checkout.ts";
import { homeOf, packagePath } from "../../infra/system/home.ts";
import { REPLAY_PREFIX } from "../../schemas/provider.ts";
import { attend } from "../attend.ts";
import { writePatch } from "../output/patch.ts";
import { print, say } from "../output/print.ts";
import { printRun } from "../output/summary.ts";
import { type JsonOption, withClient } from "../with-client.ts";
import { begin } from "./run.ts";

const REAL_RUN = `To start a real run, go to one of your repositories and type:
  export ANTHROPIC_API_KEY=...   # or OPENAI_API_KEY
  waggle run "Describe a bug or a small feature"`;

export async function demo(options: JsonOption): Promise<void> {
  const home = homeOf(process.env);
  const example = packagePath("examples/demo");
  const { task, label } = await loadRecording(example);
  const cwd = await mkdtemp(join(tmpdir(), "waggle-demo-"));
  await cp(join(example, "project"), cwd, { recursive: true });
  await createRepository(cwd, home.env);
  say(`This demo needs no key: its replies are recorded and ${label}.`);
  say(`The servers, the sandbox, the tools and the checks are real.\n\nProject: ${cwd}\nTask: ${task}\n`);

  const planned = await planRun(home, { task, cwd, pipeline: "standard", yes: true, model: REPLAY_PREFIX + example });
  await withClient(async (client) => {
    const state = await attend(client, await begin(client, planned));
    const [stream, write] = options.json ? [process.stderr, say] : [process.stdout, print];
    write("");
    writePatch(await diffOf(client, state), stream);
    write("");
    printRun(await client.snapshot(state), options);
    write(`\n${REAL_RUN}`);
  });
}
