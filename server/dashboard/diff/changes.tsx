import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { plural } from "../../../schemas/text.ts";
import type { DiffView } from "../../../schemas/views/detail.ts";
import { useQuery } from "../data/use-query.ts";
import { useMost } from "../data/whole.ts";
import { shortCommit, sum } from "../ui/format.ts";
import { Card, useSome } from "../ui/layout.tsx";
import { Empty, Loaded, Note } from "../ui/states.tsx";
import { Counts, FIRST_ROWS, FileDiff } from "./file-diff.tsx";
import { FindingList, type ShownFinding } from "./finding.tsx";
import { type FilePatch, parsePatch, rowsOf } from "./patch.ts";

const FILES_AT_ONCE = 60;
/** Files are open until they have this many rows together. */
const OPEN_ROWS = 1500;

/** A run's diff with its findings. It is fetched again when `head` changes. */
export function Changes({ run, head, findings }: { run: string; head: string; findings: ShownFinding[] }): VNode {
  const query = useQuery("getDiff", { run }, { version: head });
  return (
    <div class="stack changes">
      <Loaded query={query}>{(view) => <Diff view={view} findings={findings} />}</Loaded>
      {query.error && <Unplaced findings={findings} />}
    </div>
  );
}

function Diff({ view, findings }: { view: DiffView; findings: ShownFinding[] }): VNode {
  const files = useMemo(() => parsePatch(view.diff), [view]);
  const placed = useMemo(() => placedIn(files, findings), [files, findings]);
  const findingsOf = ({ path }: FilePatch): ShownFinding[] =>
    findings.filter(({ id, file }) => file === path && placed.has(id));
  const discussed = new Set(findings.filter(({ id }) => placed.has(id)).map(({ file }) => file));
  const ordered = files.toSorted((a, b) => Number(discussed.has(b.path)) - Number(discussed.has(a.path)));
  const [shown, more] = useSome(ordered, FILES_AT_ONCE);
  const mostOpen = useMost(OPEN_ROWS);
  let rows = 0;
  return (
    <>
      {view.cut && (
        <Note>
          This is only the start of the change. To see all of it: <code>waggle diff {view.id}</code>
        </Note>
      )}
      <Unplaced findings={findings.filter(({ id }) => !placed.has(id))} />
      {files.length === 0 ? (
        <div class="card">
          <Empty icon="list" title="There is no change">
            Work appears here once it is merged into the run's head.
          </Empty>
        </div>
      ) : (
        <p class="diff-summary">
          <strong>{plural(files.length, "file")}</strong>
          <Counts added={sum(files.map(({ added }) => added))} removed={sum(files.map(({ removed }) => removed))} />
          <span class="muted">
            from <code>{shortCommit(view.base)}</code> to <code>{shortCommit(view.head)}</code>
          </span>
        </p>
      )}
      {shown.map((file) => {
        rows += Math.min(file.lines.length, FIRST_ROWS);
        const isOpen = rows <= mostOpen || discussed.has(file.path);
        return <FileDiff key={`${file.path} ${file.notes}`} file={file} findings={findingsOf(file)} isOpen={isOpen} />;
      })}
      {more}
    </>
  );
}

function Unplaced({ findings }: { findings: ShownFinding[] }): VNode | null {
  if (findings.length === 0) return null;
  return (
    <Card title="Findings with no line in the diff" flush>
      <FindingList findings={findings} />
    </Card>
  );
}

/** The ids of the findings whose line is in the diff. */
function placedIn(files: FilePatch[], findings: ShownFinding[]): Set<string> {
  const idsIn = (file: FilePatch): string[] => {
    const own = findings.filter((finding) => finding.file === file.path && finding.line !== undefined);
    const lines = new Set(own.length ? rowsOf(file).map(({ after }) => after) : []);
    return own.filter(({ line }) => lines.has(line)).map(({ id }) => id);
  };
  return new Set(files.flatMap(idsIn));
}
