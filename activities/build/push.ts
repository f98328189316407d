import { setTimeout as sleep } from "node:timers/promises";
import { assertMayPush, loginsFor } from "../../infra/builders/credentials.ts";
import { readImage } from "../../infra/builders/image.ts";
import { pushImage } from "../../infra/builders/registry.ts";
import { openStored } from "../../infra/outputs/store.ts";
import { Lost, messageOf, RunFailure } from "../../schemas/failure.ts";
import { imageName } from "../../schemas/image-name.ts";
import type { Step } from "../step.ts";
import { orderOf, timeoutOf } from "./bench.ts";

const PAUSES_MS = [500, 2000, 5000];

/** Pushes a stored image, so every try sends the same digest. */
export async function pushTag(step: Step, stored: string, digest: string, tag: string): Promise<void> {
  const { config, bus, worker, attempt } = step;
  const [name, builder, { env }] = [imageName(tag), config.builder ?? {}, worker.home];
  assertMayPush(name, builder);
  await step.announce("build", `The push of ${tag}`);
  const image = await readImage((await openStored(bus.blobs, stored)).shelf, digest);
  const login = (await loginsFor([name.host], builder, env))[name.host];
  const signal = AbortSignal.any([attempt.signal, AbortSignal.timeout(timeoutOf(orderOf(step.run)))]);
  const isInsecure = builder.registries?.[name.host]?.insecure ?? false;
  for (const pauseMs of [...PAUSES_MS, undefined]) {
    try {
      return await pushImage(image, name, { isInsecure, login, env, signal });
    } catch (error) {
      if (attempt.signal.aborted || error instanceof Lost) throw error;
      const isPlain = /wrong version number|packet length too long/.test(messageOf(error));
      const why = isPlain ? 'It speaks plain HTTP. Give it "insecure: true" in builder.registries.' : messageOf(error);
      if (!pauseMs || isPlain || signal.aborted || error instanceof RunFailure)
        throw new RunFailure("build", `The push of ${tag} failed. ${why}\nThe image is kept, and a resume pushes it.`);
      await sleep(pauseMs, undefined, { signal: attempt.signal });
    }
  }
}
