/** What the readers of a commit need of one, for these files. */
export function treeOf(files) {
  const paths = Object.keys(files);
  return {
    paths,
    entries: paths.map((path) => ({ path, id: "0".repeat(40), mode: "100644" })),
    has: (path) => Object.hasOwn(files, path),
    read: async (path) => files[path] ?? "",
  };
}
