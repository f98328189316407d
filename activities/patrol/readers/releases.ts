import * as z from "zod";
import { cutLines } from "../../../schemas/lines.ts";
import type { Suspicion } from "../../../schemas/suspicion.ts";
import { objectsIn } from "./json.ts";

const MAX_LINE_CHARS = 1000;
const Text = z.string();
/** A new virtual environment has these in the versions of the worker's Python, whatever the project says. */
const COMES_WITH_PYTHON = ["pip", "setuptools", "wheel"];

/**
 * It is the same suspicion until the project moves to another series, however many releases come meanwhile. A
 * dismissal lasts until the next minor release.
 */
function suspect(name: string, current: string, latest: string): Suspicion {
  return {
    kind: "outdated",
    subject: `${name} ${seriesOf(current)}`,
    state: latest.split(".", 2).join("."),
    title: `${name} is outdated: ${current} is in use, and ${latest} is out`,
    evidence: `In use: ${current}. Latest: ${latest}.`,
    severity: seriesOf(current) === seriesOf(latest) ? "low" : "medium",
  };
}

/** The part of a version that changes when compatibility breaks. */
function seriesOf(version: string): string {
  return version.match(/^v?(0\.\d+|\d+)/)?.[1] ?? version;
}

export function packageOf({ subject }: Suspicion): string {
  return subject.split(" ")[0] ?? "";
}

/** Also pnpm's. A package that several workspaces use has a list, and one that is not installed has no `current`. */
export function npm(out: string): Suspicion[] {
  const Release = z.object({ current: Text.optional(), wanted: Text, latest: Text });
  const report = z.record(Text, z.union([Release, z.array(Release)])).parse(JSON.parse(out.trim() || "{}"));
  return Object.entries(report).flatMap(([name, releases]) =>
    [releases].flat().map(({ current, wanted, latest }) => suspect(name, current ?? wanted, latest)),
  );
}

export function yarnClassic(out: string): Suspicion[] {
  const Table = z.object({ data: z.object({ body: z.array(z.tuple([Text, Text, Text, Text], z.unknown())) }) });
  const rows = objectsIn(out, Table).flatMap(({ data }) => data.body);
  return rows.flatMap(([name, current, , latest]) => (latest === "exotic" ? [] : suspect(name, current, latest)));
}

/** Also uv's. When pip cannot reach its index, it lists nothing and succeeds. */
export function pip(out: string, err: string): Suspicion[] {
  if (/Retry\(total=0|Could not fetch URL/.test(err)) throw new Error("The index was not reached.");
  const report = z.array(z.object({ name: Text, version: Text, latest_version: Text })).parse(JSON.parse(out));
  return report.flatMap(({ name, version, latest_version }) =>
    COMES_WITH_PYTHON.includes(name) ? [] : suspect(name, version, latest_version),
  );
}

export function go(out: string): Suspicion[] {
  const Update = z.object({ Version: Text });
  const Direct = z.object({ Path: Text, Version: Text, Update, Indirect: z.literal(false).optional() });
  return objectsIn(out, Direct).map(({ Path, Version, Update }) => suspect(Path, Version, Update.Version));
}

/** Cargo has no JSON for this. */
export function cargo(_out: string, err: string): Suspicion[] {
  const lines = cutLines(err, MAX_LINE_CHARS).matchAll(
    /^ *(?:Updating|Unchanged) (\S+) v(\S+)(?: -> v(\S+))?(?: \((?:available|latest): v([^\s,)]+))?/gm,
  );
  return [...lines].flatMap(([, name = "", current = "", compatible, available]) => {
    const latest = available ?? compatible;
    return latest ? suspect(name, current, latest) : [];
  });
}
