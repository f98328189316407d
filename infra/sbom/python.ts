import { parse } from "smol-toml";
import * as z from "zod";
import { cutLines } from "../../schemas/lines.ts";
import type { Package } from "./package.ts";

const MAX_LINE_CHARS = 10_000;

const Locked = z.object({ name: z.string(), version: z.string().optional(), source: z.looseObject({}).default({}) });
const Lock = z.object({ package: z.array(Locked).default([]) });

/** uv, Poetry and PDM agree in this much. The project itself is left out. */
export function readPythonLock(text: string): Package[] {
  return Lock.parse(parse(text))
    .package.filter(({ source }) => !source.editable && !source.virtual)
    .map(({ name, version }) => pythonPackage(name, version));
}

export function readRequirements(text: string): Package[] {
  return requirementsIn(text).flatMap((line) => {
    const [, name, version] =
      line.match(/^(\w[\w.-]*)\s*(?:\[[^\]]*\])?\s*(?:===?\s*([\w.!+-]+)(?=[\s;]|$)|[<>=~!;@]|$)/) ?? [];
    return name ? pythonPackage(name, version) : [];
  });
}

/** Whether each requirement has one exact version. */
export function isPinned(text: string): boolean {
  const packages = readRequirements(text);
  return packages.length === requirementsIn(text).length && packages.every(({ version }) => version);
}

function requirementsIn(text: string): string[] {
  const lines = cutLines(text.replace(/\\\r?\n/g, " "), MAX_LINE_CHARS).split("\n");
  return lines.map((line) => line.replace(/(^|\s)#.*/, "").trim()).filter((line) => line && !line.startsWith("-"));
}

function pythonPackage(name: string, version: string | undefined): Package {
  return { type: "pypi", name: name.toLowerCase().replace(/[._-]+/g, "-"), version };
}
