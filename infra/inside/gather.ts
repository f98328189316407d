// Runs in a sandbox, where a link cannot lead to the host's files. It copies a build's outputs to the files 0, 1, 2…
// of one folder, and prints what they were. It reads its order as JSON.
import { copyFileSync, type Dirent, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import picomatch from "picomatch";
import { messageOf } from "../../schemas/failure.ts";
import type { GatherOrder, Listing } from "../outputs/gather.ts";

/** No glob is looked for in these, unless it names them. */
const UNSEARCHED = [".git", "node_modules", ".venv"];

const order: GatherOrder = JSON.parse(readFileSync(0, "utf8"));
const used = { files: 0, bytes: 0 };

function gather(): Listing {
  process.chdir(order.from);
  const found = order.globs.map((glob) => {
    const paths = matches(glob.replace(/^(\.\/)+|\/+(\*\*(\/\*)?)?$/g, ""));
    if (paths.length === 0) throw new Error(`nothing matches ${glob}`);
    return paths;
  });
  const paths = new Set(found.flat());
  const isCovered = (path: string): boolean =>
    path.includes("/") && (paths.has(dirname(path)) || isCovered(dirname(path)));
  const outermost = [...paths].filter((path) => !isCovered(path)).sort();
  if (outermost.length > order.most.outputs)
    throw new Error(`over ${order.most.outputs} files match. Name their folder, which counts as one output`);
  return { outputs: outermost.map((path) => ({ path, files: copy(path) })) };
}

function matches(glob: string): string[] {
  if (!glob) return [];
  const { base, isGlob } = picomatch.scan(glob);
  if (!isGlob) return statSync(glob, { throwIfNoEntry: false }) ? [glob] : [];
  const isMatch = picomatch(glob, { nonegate: true });
  const depth = glob.includes("**") ? Number.POSITIVE_INFINITY : glob.split("/").length;
  const search = (folder: string): string[] =>
    entriesOf(folder).flatMap((entry) => {
      const path = join(folder, entry.name);
      if (UNSEARCHED.includes(entry.name)) return [];
      if (isMatch(path)) return [path];
      return entry.isDirectory() && path.split("/").length < depth ? search(path) : [];
    });
  return search(base || ".");
}

function entriesOf(folder: string): Dirent[] {
  return statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(folder, { withFileTypes: true }) : [];
}

function copy(path: string): { path: string; isExecutable: boolean }[] {
  const about = statSync(path, { throwIfNoEntry: false });
  if (about?.isDirectory()) return readdirSync(path).flatMap((name) => copy(join(path, name)));
  if (!about?.isFile()) throw new Error(`${path} is ${about ? "not a file" : "a link that leads nowhere"}`);
  used.bytes += about.size;
  if (used.bytes > order.most.bytes) throw new Error("they are larger than builder.maxSize in config.yaml allows");
  if (used.files === order.most.files)
    throw new Error(`they have over ${order.most.files} files. Pack them into an archive`);
  copyFileSync(path, join(order.to, String(used.files++)));
  return [{ path, isExecutable: Boolean(about.mode & 0o100) }];
}

try {
  console.log(JSON.stringify(gather()));
} catch (error) {
  console.log(JSON.stringify({ problem: messageOf(error) }));
}
