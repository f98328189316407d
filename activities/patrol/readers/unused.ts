import * as z from "zod";
import { cutLines } from "../../../schemas/lines.ts";
import type { Suspicion } from "../../../schemas/suspicion.ts";
import { objectsIn } from "./json.ts";

const MAX_LINE_CHARS = 1000;
const Text = z.string();

interface Unused {
  file: string;
  line?: number;
  what: string;
}

/** One suspicion for each file. Its state leaves out the lines, so that an edit nearby is no reason to ask again. */
function suspect(tool: string, all: Unused[]): Suspicion[] {
  const byFile = new Map<string, Unused[]>();
  for (const each of all) byFile.get(each.file)?.push(each) ?? byFile.set(each.file, [each]);
  return [...byFile].map(([file, found]) => ({
    kind: "dead-code",
    subject: file,
    state: found.map(({ what }) => what).join(),
    title: `Dead code in ${file}`,
    evidence: [`${tool} reports:`, ...found.map(({ line, what }) => (line ? `line ${line}: ${what}` : what))].join(
      "\n",
    ),
    severity: "low",
    file,
  }));
}

export function knip(out: string): Suspicion[] {
  const exports = z.array(z.object({ name: Text, line: z.number().optional() })).default([]);
  const Issue = z.object({ file: Text, exports, files: z.array(z.unknown()).default([]) });
  const { files, issues } = z
    .object({ files: z.array(Text).default([]), issues: z.array(Issue) })
    .parse(JSON.parse(out));
  // Up to version 5, unused files have a list of their own.
  const whole = [...files, ...issues.flatMap((issue) => (issue.files.length ? issue.file : []))];
  return suspect("knip", [
    ...whole.map((file) => ({ file, what: "the whole file is unused" })),
    ...issues.flatMap(({ file, exports }) =>
      exports.map(({ name, line }) => ({ file, line, what: `unused export ${name}` })),
    ),
  ]);
}

export function vulture(out: string): Suspicion[] {
  const lines = [...cutLines(out, MAX_LINE_CHARS).matchAll(/^(.+?):(\d+): (.+) \(\d+% confidence/gm)];
  return suspect(
    "vulture",
    lines.map(([, file = "", line, what = ""]) => ({ file, line: Number(line), what })),
  );
}

export function deadcode(out: string): Suspicion[] {
  const Func = z.object({ Name: Text, Position: z.object({ File: Text, Line: z.number() }) });
  const packages =
    z
      .array(z.object({ Funcs: z.array(Func) }))
      .nullable()
      .parse(JSON.parse(out)) ?? [];
  const functions = packages.flatMap(({ Funcs }) => Funcs);
  return suspect(
    "deadcode",
    functions.map(({ Name, Position }) => ({ file: Position.File, line: Position.Line, what: `unreachable ${Name}` })),
  );
}

export function cargo(out: string): Suspicion[] {
  const spans = z.tuple([z.object({ file_name: Text, line_start: z.number() })], z.unknown());
  const message = z.object({ code: z.object({ code: z.literal("dead_code") }), message: Text, spans });
  const warnings = objectsIn(out, z.object({ message })).map((each) => each.message);
  return suspect(
    "rustc",
    warnings.map(({ message, spans: [span] }) => ({ file: span.file_name, line: span.line_start, what: message })),
  );
}
