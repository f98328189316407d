/** How far below the first hunk's header of one file's patch a line of the new file is. Nothing if it is not shown. */
export function positionIn(patch: string, line: number): number | undefined {
  const lines = patch.split("\n");
  const first = lines.findIndex((text) => text.startsWith("@@"));
  let next = 0;
  for (const [position, text] of (first < 0 ? [] : lines.slice(first)).entries()) {
    if (text.startsWith("@@")) next = Number(text.match(/\+(\d+)/)?.[1]);
    else if (/^[ +]/.test(text) && next++ === line) return position;
  }
  return undefined;
}
