import type { BuiltImage } from "./built.ts";
import type { RunState } from "./run-state.ts";
import { formatBytes } from "./size.ts";
import { oneLine, plural } from "./text.ts";
import type { ErrandWording } from "./wording.ts";

const MOST_LINES = 12;

export const BUILD_WORDING: Record<string, ErrandWording> = { build: { done, rows, next } };

function done({ built, checks }: RunState): string {
  const how = built?.hermetic ? "Built hermetically" : "Built";
  const pushed = built?.images.some((image) => image.pushed.length > 0) ? " and pushed" : "";
  return `${how}${pushed}${checks.some(({ secrets }) => secrets) ? ", but with SECRETS in it" : ""}.`;
}

function rows({ built, head }: RunState): Record<string, string[]> {
  const commit = { Commit: [head.slice(0, 12)] };
  if (!built?.stored) return commit;
  const { outputs, images, sbom } = built;
  return {
    ...commit,
    Outputs: some(
      outputs.map(({ path, bytes, sha256 }) => `${oneLine(path, 200)} (${formatBytes(bytes)}) sha256:${sha256}`),
    ),
    Images: images.map(imageLine),
    Pushed: images.flatMap(({ pushed }) => pushed),
    SBOM: sbom ? [plural(sbom.components, "component")] : [],
  };
}

function next({ id, status, built }: RunState): string[] | undefined {
  if (status === "done") return [`waggle build --from ${id} --out DIR`];
  return built && !built.stored ? [`waggle report ${id}`] : undefined;
}

function imageLine({ name, platforms, bytes, digest }: BuiltImage): string {
  return `${name} (${platforms.join(", ")}, ${formatBytes(bytes)}) ${digest}`;
}

function some(lines: string[]): string[] {
  return lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES), `and ${lines.length - MOST_LINES} more`] : lines;
}
