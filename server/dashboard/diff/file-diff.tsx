import { Fragment, type VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { plural } from "../../../schemas/text.ts";
import { useMost } from "../data/whole.ts";
import { Fold } from "../ui/fold.tsx";
import { count } from "../ui/format.ts";
import { LongText, Text } from "../ui/text.tsx";
import { Finding, type ShownFinding } from "./finding.tsx";
import { type FilePatch, type PatchRow, rowsOf } from "./patch.ts";

export const FIRST_ROWS = 300;
const MORE_ROWS = 1000;
const ROWS_BEFORE_FINDING = 3;
const LONG_LINE = 1000;
const SIGNS = { added: "+", removed: "−", same: "", hunk: "", remark: "" };

interface FileProps {
  file: FilePatch;
  findings: ShownFinding[];
}

export function FileDiff({ file, findings, isOpen }: FileProps & { isOpen: boolean }): VNode {
  const notes = [...file.notes, ...(findings.length ? [plural(findings.length, "finding")] : [])];
  const summary = (
    <>
      <code class="file-path">
        <Text>{file.path}</Text>
      </code>
      <span class="muted">
        <Text>{notes.join(" · ")}</Text>
      </span>
      <Counts {...file} />
    </>
  );
  return (
    <div class="card file">
      <Fold summary={summary} isOpenAtFirst={isOpen}>
        <Rows file={file} findings={findings} />
      </Fold>
    </div>
  );
}

export function Counts({ added, removed }: { added: number; removed: number }): VNode {
  return (
    <span class="counts">
      <span class="tone-good">+{count(added)}</span> <span class="tone-bad">−{count(removed)}</span>
    </span>
  );
}

/** The first rows, and wherever else there is a finding. */
function Rows({ file, findings }: FileProps): VNode {
  const rows = useMemo(() => rowsOf(file), [file]);
  const [most, setMost] = useState(useMost(FIRST_ROWS));
  const at = (row: PatchRow): ShownFinding[] => findings.filter(({ line }) => line === row.after);
  const lines = new Set(findings.map(({ line }) => line));
  const draw = (row: PatchRow): VNode => (
    <>
      <Row row={row} />
      {lines.has(row.after) && at(row).map((finding) => <Finding key={finding.id} finding={finding} isOnLine />)}
    </>
  );
  return (
    <div class="diff">
      {rows.slice(0, most).map(draw)}
      {rows.length > most && (
        <button type="button" class="show-more" onClick={() => setMost(most + MORE_ROWS)}>
          Show more ({count(rows.length - most)} lines left)
        </button>
      )}
      {rows.flatMap((row, index) =>
        index >= most && lines.has(row.after) ? (
          <Fragment key={row.after}>
            <Row row={{ kind: "hunk", text: `Further down, at line ${row.after}` }} />
            {rows.slice(Math.max(0, index - ROWS_BEFORE_FINDING), index).map((before) => (
              <Row row={before} />
            ))}
            {draw(row)}
          </Fragment>
        ) : (
          []
        ),
      )}
    </div>
  );
}

function Row({ row: { kind, before, after, text } }: { row: PatchRow }): VNode {
  return (
    <div class={`diff-row is-${kind}`}>
      <span class="line-number">{before}</span>
      <span class="line-number">{after}</span>
      <span class="line-sign">{SIGNS[kind]}</span>
      <div class="code">{text.length > LONG_LINE ? <LongText lines={5}>{text}</LongText> : <Text>{text}</Text>}</div>
    </div>
  );
}
