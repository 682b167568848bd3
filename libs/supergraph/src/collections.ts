interface Table<Key, Value> {
  get(key: Key): Value | undefined;
  set(key: NoInfer<Key>, value: NoInfer<Value>): unknown;
}

export function getOrCreate<Key, Value>(
  table: Table<Key, Value>,
  key: Key,
  create: () => NoInfer<Value>,
): Value {
  let value = table.get(key);
  if (value === undefined) table.set(key, (value = create()));
  return value;
}

export function append<Key, Item>(table: Table<Key, Item[]>, key: Key, item: Item): void {
  const items = table.get(key);
  if (items) items.push(item);
  else table.set(key, [item]);
}

export function groupBy<Item, Key>(
  items: Iterable<Item>,
  keyOf: (item: Item) => Key,
): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) append(groups, keyOf(item), item);
  return groups;
}

export function unique<Item>(items: readonly Item[]): Item[] {
  return items.length < 2 ? [...items] : [...new Set(items)];
}

/** The items that share the lowest cost, in their order. */
export function cheapest<Item>(
  items: readonly Item[],
  costOf: (item: Item) => number,
): readonly Item[] {
  if (items.length < 2) return items;
  const costs = items.map(costOf);
  const lowest = Math.min(...costs);
  return items.filter((_, index) => costs[index] === lowest);
}
