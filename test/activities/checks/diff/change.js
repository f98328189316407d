/** A FileChange in which a line is added unless `before` has a copy of it to spare. */
export function change(path, before, after, oldPath = path) {
  const spare = before?.split("\n") ?? [];
  const addedLines = (after?.split("\n") ?? []).flatMap((line, index) => {
    const at = spare.indexOf(line);
    if (at !== -1) spare.splice(at, 1);
    return at === -1 ? [index + 1] : [];
  });
  const kept = oldPath === path ? "modified" : "renamed";
  return {
    status: before === null ? "added" : after === null ? "deleted" : kept,
    path,
    oldPath,
    before,
    after,
    addedLines,
  };
}

/** The worst of some problems. */
export function verdict(problems) {
  if (problems.some((problem) => problem.blocking)) return "blocks";
  return problems.length > 0 ? "notes" : "passes";
}
