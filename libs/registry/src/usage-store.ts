import { Keys } from './store/keys.js';
import { digest, parseObject, stamp, unstamp } from './store/stamp.js';
import type { Store } from './store/store.js';
import { OTHER } from './traffic/traffic-table.js';

const DAY_MS = 24 * 3600 * 1000;
const ROWS_PER_COMMAND = 200;
const MAX_DAYS = 400;

export interface UsedOperation {
  readonly name: string;
  /** Schema coordinates: `Type`, `Type.field`, `Type.field(argument:)`, `Enum.VALUE`. */
  readonly coordinates: readonly string[];
}

export interface UsageCount {
  readonly operation: UsedOperation;
  readonly client: string;
  readonly clientVersion: string;
  readonly count: number;
}

interface UsageLimits {
  readonly retentionDays: number;
  /** Distinct combinations of operation, client and version in one day. */
  readonly maxRowsPerDay: number;
}

/** Counts of operations by client, in one bucket for each UTC day. */
export class UsageStore {
  constructor(private readonly store: Store) {}

  /** Past the day's bound, names are dropped but coordinates never are: checks rely on them. */
  async add(federation: string, counts: readonly UsageCount[], limits: UsageLimits): Promise<void> {
    const keys = new Keys(federation);
    const refused = await this.write(keys, counts, limits);
    const totals = new Map<string, number>();
    for (const { operation, count } of refused) {
      for (const name of operation.coordinates) totals.set(name, (totals.get(name) ?? 0) + count);
    }
    const unnamed = [...totals].map(([coordinate, count]) => unnamedUsage(coordinate, count));
    await this.write(keys, unnamed, { ...limits, maxRowsPerDay: Number.MAX_SAFE_INTEGER });
  }

  /** The totals of today and of the given number of days before it, largest first. */
  async read(federation: string, days: number): Promise<UsageCount[]> {
    const keys = new Keys(federation);
    const totals = new Map<string, UsageCount>();
    for (let age = 0; age <= Math.min(days, MAX_DAYS); age++) {
      const day = dayOf(Date.now() - age * DAY_MS);
      const counts = await this.store.readHash(keys.usageCounts(day));
      if (counts.size === 0) continue;
      const operations = await this.store.readHash(keys.usageOperations(day));
      for (const [field, text] of counts) {
        const [id, client, clientVersion] = Object.values(parseObject(field) ?? {}).map(String);
        const known = totals.get(field);
        const operation =
          known?.operation ?? unstamp<UsedOperation>(operations.get(id), keys.usageOperations(day));
        const count = Number(text) + (known?.count ?? 0);
        if (operation) totals.set(field, { operation, client, clientVersion, count });
      }
    }
    return [...totals.values()].sort((a, b) => b.count - a.count);
  }

  private async write(
    keys: Keys,
    counts: readonly UsageCount[],
    { retentionDays, maxRowsPerDay }: UsageLimits,
  ): Promise<UsageCount[]> {
    const refused: UsageCount[] = [];
    for (let start = 0; start < counts.length; start += ROWS_PER_COMMAND) {
      const part = counts.slice(start, start + ROWS_PER_COMMAND);
      const indexes = await this.store.addUsage(keys, {
        day: dayOf(Date.now()),
        ttlMs: (retentionDays + 1) * DAY_MS,
        maxRows: maxRowsPerDay,
        rows: part.map(({ operation: { name, coordinates }, client, clientVersion, count }) => {
          const operation = stamp({ name, coordinates });
          const operationId = digest(operation);
          const field = JSON.stringify([operationId, client, clientVersion]);
          return { field, count, operationId, operation };
        }),
      });
      refused.push(...indexes.map((index) => part[index]));
    }
    return refused;
  }
}

/** Uses of one coordinate by operations and clients that there was no room to name. */
export function unnamedUsage(coordinate: string, count: number): UsageCount {
  const operation = { name: OTHER, coordinates: [coordinate] };
  return { operation, client: OTHER, clientVersion: '', count };
}

function dayOf(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}
