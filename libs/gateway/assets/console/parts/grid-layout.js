const MAX_COLUMNS = 9;
const SWAPS_PER_NODE = 1500;
const MAX_SWAPS = 400_000;
/** An edge that skips a row passes behind other nodes, so rows count for more than columns. */
const ROW_COST = 1.2;
const PULL_TO_CENTRE = 0.04;

/**
 * Gives each node a cell of a grid, services in the even rows and types in the odd ones, so that
 * none overlap. Simulated annealing shortens the edges; it is seeded, so the picture stays put.
 */
export function layOut(services, types, edges) {
  const most = Math.max(services.length, types.length);
  const columns = Math.min(MAX_COLUMNS, most, Math.ceil(Math.sqrt(most * 2.2)));
  const typeRows = Math.ceil(types.length / columns);
  const serviceRows = Math.max(Math.ceil(services.length / columns), typeRows);
  const groups = [
    cellsFor(services, columns, serviceRows, 0),
    cellsFor(types, columns, Math.max(typeRows, serviceRows - 1), 1),
  ];
  const cells = groups.flat().filter(({ node }) => node);
  const cellOf = new Map(cells.map((cell) => [cell.node, cell]));
  const neighbours = new Map(cells.map(({ node }) => [node, []]));
  for (const { from, to } of edges) {
    neighbours.get(from).push(to);
    neighbours.get(to).push(from);
  }

  const costOf = ({ node, column, row }) => {
    if (!node) return 0;
    let cost = PULL_TO_CENTRE * ((column - (columns - 1) / 2) ** 2 + row);
    for (const neighbour of neighbours.get(node)) {
      const other = cellOf.get(neighbour);
      cost += ((column - other.column) ** 2 + (ROW_COST * (row - other.row)) ** 2) ** 0.8;
    }
    return cost;
  };
  const swap = (a, b) => {
    [a.node, b.node] = [b.node, a.node];
    for (const cell of [a, b]) if (cell.node) cellOf.set(cell.node, cell);
  };
  const swaps = edges.length > 0 ? Math.min(MAX_SWAPS, cells.length * SWAPS_PER_NODE) : 0;
  anneal(groups, swaps, costOf, swap);
  return { columns, cellOf };
}

function cellsFor(nodes, columns, rows, firstRow) {
  return Array.from({ length: columns * rows }, (_, index) => ({
    node: nodes[index],
    column: index % columns,
    row: firstRow + 2 * Math.floor(index / columns),
  }));
}

function anneal(groups, swaps, costOf, swap) {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const pick = (items) => items[Math.floor(random() * items.length)];
  for (let step = 0; step < swaps; step++) {
    const temperature = 12 * 0.001 ** (step / swaps);
    const group = pick(groups);
    const [a, b] = [pick(group), pick(group)];
    const before = costOf(a) + costOf(b);
    swap(a, b);
    const worsening = costOf(a) + costOf(b) - before;
    if (random() > Math.exp(-worsening / temperature)) swap(a, b);
  }
}
