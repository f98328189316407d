import type { VNode } from "preact";
import { listSome } from "../../../schemas/text.ts";
import { Sign } from "../ui/badge.tsx";
import { count } from "../ui/format.ts";
import { Scroller } from "../ui/layout.tsx";
import { Link } from "../ui/link.tsx";
import type { Mark } from "../ui/marks.ts";
import { Text } from "../ui/text.tsx";
import { around, type Linked, layered, type Placed } from "./layers.ts";

const MOST_NODES = 40;
const [WIDTH, HEIGHT, GAP_X, GAP_Y] = [208, 50, 44, 10];

export interface GraphNode extends Linked {
  mark: Mark;
  note: string;
  href?: string;
}

const leftOf = ({ column }: Placed<GraphNode>): number => column * (WIDTH + GAP_X);
const topOf = ({ row }: Placed<GraphNode>): number => row * (HEIGHT + GAP_Y);

/** What depends on what, from left to right. */
export function Graph({ label, nodes }: { label: string; nodes: GraphNode[] }): VNode {
  const placed = layered(around(nodes, ({ mark }) => mark.tone === "busy" || mark.tone === "bad", MOST_NODES));
  const [width, height] = [Math.max(...placed.map(leftOf)) + WIDTH, Math.max(...placed.map(topOf)) + HEIGHT];
  return (
    <div class="graph">
      <Scroller label={label}>
        <div class="graph-plane" style={{ width: `${width}px`, height: `${height}px` }}>
          <svg width={width} height={height} aria-hidden="true">
            {placed.flatMap((to) =>
              placed.filter(({ id }) => to.dependsOn.includes(id)).map((from) => <path d={edge(from, to)} />),
            )}
          </svg>
          <ul>
            {placed.map((node) => (
              <Box key={node.id} node={node} />
            ))}
          </ul>
        </div>
      </Scroller>
      {placed.length < nodes.length && (
        <small>
          {placed.length} of {count(nodes.length)} are drawn: first those at work or failed, and their neighbours.
        </small>
      )}
    </div>
  );
}

function Box({ node }: { node: Placed<GraphNode> }): VNode {
  const { id, mark, note, href, dependsOn } = node;
  return (
    <li style={{ left: `${leftOf(node)}px`, top: `${topOf(node)}px`, width: `${WIDTH}px`, height: `${HEIGHT}px` }}>
      <Link class={`node tone-${mark.tone}`} href={href} title={`${id}: ${note}`}>
        <Sign {...mark} />
        <strong>
          <Text>{id}</Text>
        </strong>
        <small>
          <Text prose>{note}</Text>
        </small>
        {dependsOn.length > 0 && <span class="unseen">after {listSome(dependsOn, 10)}</span>}
      </Link>
    </li>
  );
}

function edge(from: Placed<GraphNode>, to: Placed<GraphNode>): string {
  const [x1, y1, x2, y2] = [leftOf(from) + WIDTH, topOf(from) + HEIGHT / 2, leftOf(to) - 2, topOf(to) + HEIGHT / 2];
  const bend = x2 - GAP_X / 2;
  return `M${x1} ${y1}H${x2 - GAP_X + 2}C${bend} ${y1} ${bend - 4} ${y2} ${x2 - 6} ${y2}H${x2}m-4 -3.5l4 3.5l-4 3.5`;
}
