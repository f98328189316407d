import { XMLParser } from "fast-xml-parser";
import { parse } from "smol-toml";
import * as z from "zod";
import { cutLines } from "../../schemas/lines.ts";
import type { Package } from "./package.ts";

const MAX_LINE_CHARS = 10_000;

const Crate = z.object({
  name: z.string(),
  version: z.string(),
  source: z.string().optional(),
  checksum: z.string().optional(),
});
const CargoLock = z.object({ package: z.array(Crate).default([]) });

const Dependency = z.object({
  groupId: z.string(),
  artifactId: z.string(),
  version: z.string().optional(),
  scope: z.string().optional(),
});
const Pom = z.object({
  project: z.object({
    version: z.string().optional(),
    groupId: z.string().optional(),
    properties: z.record(z.string(), z.unknown()).catch({}),
    dependencies: z
      .object({ dependency: z.array(Dependency) })
      .or(z.literal(""))
      .optional(),
  }),
});

/** Since Go 1.17, `go.mod` lists every module that a build needs. `go.sum` has many that it does not. */
export function readGoMod(text: string): Package[] {
  const code = cutLines(text, MAX_LINE_CHARS).replace(/\/\/.*/g, "");
  const directives = (verb: string): string[][] =>
    [...code.matchAll(new RegExp(`^${verb}\\s*(?:\\(([^()]*)\\)|(.+))`, "gm"))]
      .flatMap(([, block, line]) => (block ?? line ?? "").trim().split("\n"))
      .map((line) => line.trim().replaceAll('"', "").split(/\s+/));
  const replacements = directives("replace");
  return directives("require").flatMap((required) => {
    const replacement = replacements.find(([name, next]) => name === required[0] && ["=>", required[1]].includes(next));
    const [name, version] = replacement?.slice(replacement.indexOf("=>") + 1) ?? required;
    return name && version ? { type: "golang", name, version } : [];
  });
}

/** A crate with no source is the project's own. */
export function readCargo(text: string): Package[] {
  return CargoLock.parse(parse(text)).package.flatMap(({ name, version, source, checksum }) =>
    source ? { type: "cargo", name, version, hash: checksum && `sha256:${checksum}` } : [],
  );
}

export function readPom(text: string): Package[] {
  const parser = new XMLParser({
    parseTagValue: false,
    processEntities: false,
    isArray: (name) => name === "dependency",
  });
  const { properties, dependencies, version, groupId } = Pom.parse(parser.parse(text)).project;
  const values: Record<string, unknown> = { ...properties, "project.version": version, "project.groupId": groupId };
  const expand = (value = ""): string =>
    value.replace(/\$\{([^{}]+)\}/g, (whole, name) => String(values[name] ?? whole));
  return (dependencies ? dependencies.dependency : []).map((each) => ({
    type: "maven",
    name: expand(`${each.groupId}/${each.artifactId}`),
    version: expand(each.version).match(/^[\w.+-]+$/)?.[0],
    isDev: each.scope === "test",
  }));
}

export function readGradleLock(text: string): Package[] {
  return [...text.matchAll(/^([\w.-]+):([\w.-]+):([^=\s]+)=/gm)].map(([, group, name, version]) => ({
    type: "maven",
    name: `${group}/${name}`,
    version,
  }));
}
