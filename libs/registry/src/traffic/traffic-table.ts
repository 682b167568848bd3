/** Stands for the clients and operations that did not fit within a bound. */
export const OTHER = '(other)';

/** Numbers that add up, name by name. A table is ranked by `count`. */
export type Counters = { count: number } & Partial<Record<string, number>>;

export type TrafficRows = readonly (readonly [name: string, counters: Counters])[];

export function addCounters(into: Counters, from: Counters): Counters {
  for (const name in from) into[name] = (into[name] ?? 0) + (from[name] ?? 0);
  return into;
}

/**
 * Counters by name. On passing twice `keptRows` it keeps the busiest and folds the rest into
 * `(other)`, so a flood of new names neither grows it nor keeps a busy name out.
 */
export class TrafficTable {
  readonly rows = new Map<string, Counters>();

  constructor(readonly keptRows: number) {}

  rowOf(name: string): Counters {
    const known = this.rows.get(name);
    if (known) return known;
    if (this.rows.size >= 2 * this.keptRows) this.trim();
    const row = this.rows.get(name) ?? { count: 0 };
    this.rows.set(name, row);
    return row;
  }

  add(rows: TrafficRows): void {
    for (const [name, counters] of rows) addCounters(this.rowOf(name), counters);
  }

  take(): TrafficRows {
    const rows = [...this.rows];
    this.rows.clear();
    return rows;
  }

  /** Leaves `keptRows` names besides `(other)`. */
  trim(keptRows = this.keptRows): void {
    const named = [...this.rows].filter(([name]) => name !== OTHER);
    const folded = named.sort(([, a], [, b]) => b.count - a.count).slice(keptRows);
    if (folded.length === 0) return;
    const other = this.rows.get(OTHER) ?? { count: 0 };
    for (const [name, counters] of folded) {
      addCounters(other, counters);
      this.rows.delete(name);
    }
    this.rows.set(OTHER, other);
  }
}
