import type { TableUpdate } from './traffic-store.js';
import { TrafficTable, type TrafficRows } from './traffic-table.js';

/** Tables in memory, each until it expires. */
export class TrafficTables {
  private readonly byName = new Map<string, { table: TrafficTable; expiresAt: number }>();

  add(updates: readonly TableUpdate[]): void {
    for (const { table: name, expiresAt, keptRows, rows } of updates) {
      const entry = this.byName.get(name) ?? { table: new TrafficTable(keptRows), expiresAt };
      this.byName.set(name, entry);
      entry.table.add(rows);
    }
    const now = Date.now();
    for (const [name, { expiresAt }] of this.byName) if (expiresAt <= now) this.byName.delete(name);
  }

  read(name: string, only?: string): TrafficRows {
    const rows = this.byName.get(name)?.table.rows;
    if (only === undefined) return [...(rows ?? [])];
    const row = rows?.get(only);
    return row ? [[only, row]] : [];
  }

  /** Takes whole tables out, the oldest first, until they have `enoughRows` between them. */
  take(enoughRows: number): TableUpdate[] {
    const updates: TableUpdate[] = [];
    let taken = 0;
    for (const [name, { table, expiresAt }] of this.byName) {
      if (taken >= enoughRows) break;
      taken += table.rows.size;
      updates.push({ table: name, expiresAt, keptRows: table.keptRows, rows: table.take() });
      this.byName.delete(name);
    }
    return updates;
  }
}
