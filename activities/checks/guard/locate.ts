import { posix } from "node:path";
import { foldersAbove } from "../../../infra/project/manifests.ts";
import type { Coverage } from "../../../schemas/coverage.ts";

const INSTALLED = /(^|\/)(node_modules|site-packages)\//;

/** A file's coverage, under its path in the repository. With `isAmbiguous`, the lines may be those of a namesake. */
export interface Measured extends Pick<Coverage[number], "hit" | "missed"> {
  path: string;
  isAmbiguous?: boolean;
}

/** Tools name a file from the sandbox's root, from the package that the report is in, or from a source folder. */
export function inRepository(report: Coverage, paths: string[]): Measured[] {
  const known = new Set(paths);
  const byName = new Map<string, string[]>();
  for (const path of paths) byName.set(posix.basename(path), [...(byName.get(posix.basename(path)) ?? []), path]);
  const candidatesFor = (name: string, near: string): string[] => {
    const folders = foldersAbove(near);
    const beside = folders.map((folder) => posix.join(folder, name)).find((path) => known.has(path));
    if (beside) return [beside];
    const namesakes = byName.get(posix.basename(name)) ?? [];
    const inside = name.match(/^\/workspace\/(.+)/)?.[1];
    if (inside) return namesakes.filter((path) => path === inside);
    const [longest] = namesakes.filter((path) => name.endsWith(`/${path}`)).sort((a, b) => b.length - a.length);
    return longest ? [longest] : namesakes.filter((path) => path.endsWith(`/${name}`));
  };
  return report.flatMap(({ names, near, hit, missed }) => {
    const found = new Set(names.flatMap((name) => (INSTALLED.test(name) ? [] : candidatesFor(name, near))));
    return [...found].map((path) => ({ path, hit, missed, ...(found.size > 1 && { isAmbiguous: true }) }));
  });
}
