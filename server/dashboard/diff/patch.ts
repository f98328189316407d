export interface FilePatch {
  path: string;
  /** What its header says: that it is new, renamed, binary or of another mode. */
  notes: string[];
  added: number;
  removed: number;
  /** From its first hunk's header on. */
  lines: string[];
}

export interface PatchRow {
  kind: "hunk" | "added" | "removed" | "same" | "remark";
  before?: number;
  after?: number;
  text: string;
}

const ESCAPES: Record<string, string> = { a: "\x07", b: "\b", t: "\t", n: "\n", v: "\v", f: "\f", r: "\r" };
const MODES: Record<string, string> = { 100755: "executable", 120000: "symbolic link", 160000: "submodule" };

/** Reads what `git diff` prints. */
export function parsePatch(patch: string): FilePatch[] {
  const files: FilePatch[] = [];
  let file: FilePatch | undefined;
  for (const line of patch.replace(/\n$/, "").split("\n")) {
    if (line.startsWith("diff --git ")) {
      file = { path: pathIn(line.slice("diff --git ".length)), notes: [], added: 0, removed: 0, lines: [] };
      files.push(file);
    } else if (file && (file.lines.length || line.startsWith("@@ "))) {
      file.lines.push(line);
      if (line[0] === "+") file.added++;
      if (line[0] === "-") file.removed++;
    } else if (file) readHeader(file, line);
  }
  return files;
}

export function rowsOf({ lines }: FilePatch): PatchRow[] {
  let [before, after] = [0, 0];
  return lines.map((line) => {
    const text = line.slice(1);
    if (line[0] === "+") return { kind: "added", after: after++, text };
    if (line[0] === "-") return { kind: "removed", before: before++, text };
    if (line[0] === "\\") return { kind: "remark", text: text.trim() };
    const hunk = line.match(/^@@ -(\d+)\S* \+(\d+)/);
    if (!hunk) return { kind: "same", before: before++, after: after++, text };
    [before, after] = [Number(hunk[1]), Number(hunk[2])];
    return { kind: "hunk", text: line };
  });
}

function readHeader(file: FilePatch, line: string): void {
  const [, key, value = ""] =
    line.match(/^(new file mode|deleted file mode|new mode|rename from|rename to|GIT binary patch) ?(.*)$/s) ?? [];
  if (key === "new file mode") file.notes.push(`new ${MODES[value] ?? "file"}`);
  if (key === "deleted file mode") file.notes.push("deleted");
  if (key === "new mode") file.notes.push(`now ${MODES[value] ?? "not executable"}`);
  if (key === "rename from") file.notes.push(`renamed from ${unquoted(value)}`);
  if (key === "rename to") file.path = unquoted(value);
  if (key === "GIT binary patch") file.notes.push("binary");
}

/** Both halves name the same path, which may hold spaces. Where they do not, a `rename to` follows. */
function pathIn(pair: string): string {
  return unquoted(pair.slice((pair.length + 1) / 2)).slice("b/".length);
}

function unquoted(name: string): string {
  if (!name.startsWith('"')) return name;
  return name
    .slice(1, -1)
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
}
