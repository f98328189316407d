import type { ComponentChildren, VNode } from "preact";
import { Scroller, useSome } from "./layout.tsx";

const ROWS_AT_ONCE = 50;

export interface Column<Row> {
  title: string;
  cell(row: Row): ComponentChildren;
  /** `figure` is set to the right, and `wide` takes the room that is left. */
  kind?: "figure" | "wide";
}

export function Table<Row>({ label, rows, columns }: { label: string; rows: Row[]; columns: Column<Row>[] }): VNode {
  const [shown, more] = useSome(rows, ROWS_AT_ONCE);
  return (
    <>
      <Scroller label={label}>
        <table class="table">
          <thead>
            <tr>
              {columns.map(({ title, kind }) => (
                <th key={title} scope="col" class={kind}>
                  {title}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {shown.map((row) => (
              <tr>
                {columns.map(({ title, kind, cell }) => (
                  <td key={title} class={kind}>
                    {cell(row)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      {more}
    </>
  );
}
