import picomatch from "picomatch";

/**
 * Whether a path is among the globs, which may be written from the root or from the folder `dir`. A folder stands for
 * all that is in it, and a glob that begins with `!` takes paths out.
 */
export function globMatcher(globs: string[], dir = ""): (path: string) => boolean {
  const isAny = (some: string[]): ((path: string) => boolean) => {
    const plain = some.map((glob) => glob.replaceAll("\\", "/").replace(/^\.?\/|\/+$/g, "") || "**");
    const matches = picomatch(
      plain.flatMap((glob) => [glob, `${glob}/**`]),
      { dot: true, nocase: true, nonegate: true },
    );
    // A glob's stars stop at a line break, with which a file's name could slip past them.
    return (path) =>
      [path, ...(dir && path.startsWith(`${dir}/`) ? [path.slice(dir.length + 1)] : [])].some((each) =>
        matches(each.replace(/[\n\r\u2028\u2029]/g, " ")),
      );
  };
  const isIn = isAny(globs.filter((glob) => !glob.startsWith("!")));
  const isOut = isAny(globs.flatMap((glob) => (glob.startsWith("!") ? glob.slice(1) : [])));
  return (path) => isIn(path) && !isOut(path);
}
