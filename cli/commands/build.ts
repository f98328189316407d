import { resolve } from "node:path";
import { assertRoomIn, hasOutputs, loadImages, writeOutputs } from "../../client/build/outputs.ts";
import { type BuildRequest, planBuild } from "../../client/build/request.ts";
import type { Client } from "../../client/client.ts";
import { findEngine } from "../../infra/builders/archive.ts";
import { homeOf } from "../../infra/system/home.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { attend } from "../attend.ts";
import { say } from "../output/print.ts";
import { printRun } from "../output/summary.ts";
import { type JsonOption, withClient, withRun } from "../with-client.ts";
import { begin } from "./run.ts";

interface BuildOptions extends Omit<BuildRequest, "cwd" | "ref">, JsonOption {
  out?: string;
  engine?: string;
  from?: string;
  detach?: boolean;
}

export async function build(ref: string | undefined, options: BuildOptions): Promise<void> {
  const { from, tag, push, detach } = options;
  // As with `docker build`, a name is given in order to use it.
  const load = options.load || Boolean(options.engine) || (Boolean(tag) && !push && !options.out && !detach);
  const out = options.out === undefined ? undefined : resolve(options.out);
  if (from !== undefined && (ref !== undefined || !(out || load)))
    throw new Refusal("--from builds nothing. It takes no commit, and needs --out or --load.");
  const planned =
    from === undefined && (await planBuild(homeOf(process.env), { ...options, ref, load, cwd: process.cwd() }));
  if (out) assertRoomIn(out);
  const engine = load ? findEngine(options.engine, process.env) : undefined;

  const handOver = async (client: Client, state: RunState): Promise<void> => {
    if (out) await writeOutputs(client, state, out).then(() => say(`The outputs are in ${out}.`));
    if (engine) say(`${engine} has loaded ${(await loadImages(client, state, engine)).join(", ")}.`);
  };
  if (!planned) {
    return withRun(from, async (client, state) => {
      await handOver(client, state);
      printRun(await client.snapshot(state), options);
    });
  }
  const work = async (client: Client): Promise<void> => {
    const begun = await begin(client, planned);
    const state = detach ? begun : await attend(client, begun);
    printRun(await client.snapshot(state), options);
    if (hasOutputs(state)) await handOver(client, state);
  };
  await withClient(work, { startsWork: true });
}
