import { contentOf } from "../../infra/outputs/content.ts";
import type { GatheredFile } from "../../infra/outputs/gather.ts";
import { type Leak, LeakSearch } from "../../infra/outputs/leaks.ts";
import type { CheckResult, Evidence } from "../../schemas/check-result.ts";
import { bullets, listSome, oneLine, paragraphs, plural } from "../../schemas/text.ts";
import { secretModeOf } from "../checks/examiner.ts";
import type { Bench } from "./bench.ts";
import type { Made } from "./images.ts";

/** How many times `builder.maxSize` may be read, as archives are opened. */
const UNPACKING = 30;

interface Yield {
  files: GatheredFile[];
  images: Made[];
  /** The values of the secrets that the build had. */
  given: string[];
  mostBytes: number;
}

/** The check `secrets` on all that a build made. Under `warn` it fails all the same, but is not required. */
export async function checkOutputs(bench: Bench, made: Yield): Promise<CheckResult> {
  const { step } = bench;
  const mode = secretModeOf(step);
  const at = new Date().toISOString();
  const common = { name: "secrets", commit: step.run.head, required: mode === "block", builtIn: true, at };
  if (mode === "off") return { ...common, status: "skipped", detail: "turned off" };

  await step.announce("build", "The secrets check");
  const { leaks, unopened } = await searchAll(bench, made);
  const detail = [
    listSome(leaks.map(leakLine), 3),
    unopened.length > 0 && `${plural(unopened.length, "archive")} NOT opened: ${oneLine(listSome(unopened, 3), 500)}`,
  ];
  const output = paragraphs(bullets("Secrets:", leaks.map(leakLine)), bullets("Not opened:", unopened.slice(0, 100)));
  return {
    ...common,
    ...(leaks.length > 0 ? { status: "failed", secrets: leaks } : { status: "passed" }),
    detail: detail.filter(Boolean).join("; "),
    ...(output && { evidence: await step.bus.blobs.putJson(step.run.id, { output, tests: null } satisfies Evidence) }),
  };
}

async function searchAll({ step, workspace }: Bench, { files, images, given, mostBytes }: Yield): Promise<LeakSearch> {
  const { settings, repository } = step.run;
  const search = new LeakSearch({
    ...{ rules: settings.secrets, dir: repository.dir, given, mostBytes: mostBytes * UNPACKING },
    ...{ scratch: workspace.folder, signal: step.attempt.signal },
  });
  await search.search("the names of the outputs", contentOf(files.map(({ path }) => path).join("\n")).read());
  for (const { path, read } of files) await search.search(path, read());
  for (const { record, image, ownLayers } of images) {
    for (const layer of ownLayers) await search.search(`image ${record.name}`, layer.read());
    for (const { config, manifest } of image.variants) {
      await search.search(`image ${record.name} configuration`, config.read());
      await search.search(`image ${record.name} manifest`, manifest.read());
    }
  }
  return search;
}

function leakLine({ path, line, kind }: Leak): string {
  return `${oneLine(path, 300)}${line ? `:${line}` : ""} (${kind})`;
}
