import type { Built } from "../../schemas/built.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { Run } from "../run.ts";

/** Builds the commit once, so that a resume pushes and signs what was built and scanned before. */
export async function build(run: Run): Promise<void> {
  let built = run.state.built?.stored ? run.state.built : await buildAndScan(run);
  const { stored } = built;
  if (!stored) {
    const fix = 'Keep them out of the outputs. If one is no secret, add it to "secrets.allow" in waggle.yaml.';
    throw new RunFailure("checks", `What was built holds secrets, so nothing was kept or published. ${fix}`);
  }
  try {
    for (const { name, digest, tags, pushed } of run.state.settings.building?.push ? built.images : []) {
      for (const tag of tags.filter((each) => !pushed.includes(each))) {
        await run.steps.pushTag(run.context, stored, digest, tag);
        built = withPushed(built, name, tag);
        run.update({ built });
      }
    }
  } finally {
    const { provenance, sbom } = await run.steps.attestBuild(run.context, built, stored);
    run.keep(provenance, sbom);
    run.update({ built: { ...built, provenance: { sha256: provenance.digest } } });
  }
}

async function buildAndScan(run: Run): Promise<Built> {
  const { built, check, environment } = await run.steps.buildCommit(run.context);
  run.update({ built, environment, checks: [check] });
  return built;
}

function withPushed(built: Built, name: string, tag: string): Built {
  const images = built.images.map((image) =>
    image.name === name ? { ...image, pushed: [...image.pushed, tag] } : image,
  );
  return { ...built, images };
}
