export interface Linked {
  id: string;
  dependsOn: string[];
}

export type Placed<Node> = Node & { column: number; row: number };

/** Each node goes right of all that it depends on, and as level with those as there is room for. */
export function layered<Node extends Linked>(nodes: Node[]): Placed<Node>[] {
  const ids = new Set(nodes.map(({ id }) => id));
  const placed = new Map<string, Placed<Node>>();
  const levelOf = ({ dependsOn }: Node): number => {
    const rows = dependsOn.flatMap((id) => placed.get(id)?.row ?? []);
    return rows.length ? rows.reduce((total, row) => total + row) / rows.length : 0;
  };
  for (let [column, left] = [0, nodes]; left.length; column++) {
    const ready = left.filter(({ dependsOn }) => dependsOn.every((id) => placed.has(id) || !ids.has(id)));
    // Nothing is ready in a cycle.
    const layer = ready.length ? ready : left;
    let row = -1;
    for (const node of layer.toSorted((a, b) => levelOf(a) - levelOf(b))) {
      row = Math.max(row + 1, levelOf(node));
      placed.set(node.id, { ...node, column, row });
    }
    left = left.filter((node) => !layer.includes(node));
  }
  return [...placed.values()];
}

/** At most `most` nodes: the notable ones, then their neighbours, then the first of the rest. */
export function around<Node extends Linked>(nodes: Node[], isNotable: (node: Node) => boolean, most: number): Node[] {
  const notable = nodes.filter(isNotable).slice(0, most / 2);
  const [ids, needed] = [new Set(notable.map(({ id }) => id)), new Set(notable.flatMap(({ dependsOn }) => dependsOn))];
  const near = nodes.filter(({ id, dependsOn }) => needed.has(id) || dependsOn.some((each) => ids.has(each)));
  const chosen = new Set([...new Set([...notable, ...near, ...nodes])].slice(0, most));
  return nodes.filter((node) => chosen.has(node));
}
