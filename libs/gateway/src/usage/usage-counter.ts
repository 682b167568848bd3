import { unnamedUsage, type UsageCount, type UsedOperation } from '../../../registry/src/index.js';
import { tidyName } from '../core/index.js';
import { usedCoordinates, type ValidOperation } from './used-coordinates.js';

const MAX_PENDING = 256;
const MAX_ROWS = 1_000;

type CountsByClientAndVersion = Map<string, Map<string, { count: number }>>;

/**
 * Counts in two stages. A request only bumps a number that it finds by the identity of its
 * prepared operation; documents are read later, once each, when those numbers are folded into rows.
 */
export class UsageCounter {
  private pending = new Map<ValidOperation, CountsByClientAndVersion>();
  private pendingSize = 0;
  private readonly described = new WeakMap<ValidOperation, UsedOperation>();
  private readonly rows = new Map<string, UsageCount>();
  /** What found no room in `rows`. The schema bounds it, as it holds nothing a client chose. */
  private readonly unnamedByCoordinate = new Map<string, number>();

  count(operation: ValidOperation, client: string, clientVersion: string): void {
    const cell = this.pending.get(operation)?.get(client)?.get(clientVersion);
    if (cell) {
      cell.count++;
      return;
    }
    const clients: CountsByClientAndVersion =
      this.pending.get(operation) ?? new Map<string, never>();
    const versions = clients.get(client) ?? new Map<string, { count: number }>();
    this.pending.set(operation, clients.set(client, versions.set(clientVersion, { count: 1 })));
    if (++this.pendingSize === MAX_PENDING) setImmediate(() => this.fold());
  }

  /** All that was counted since the last call. */
  take(): UsageCount[] {
    this.fold();
    const unnamed = [...this.unnamedByCoordinate].map((entry) => unnamedUsage(...entry));
    const counts = [...this.rows.values(), ...unnamed];
    this.rows.clear();
    this.unnamedByCoordinate.clear();
    return counts;
  }

  /** Also takes back counts that could not be stored. */
  add(usage: UsageCount): void {
    const { operation, client, clientVersion, count } = usage;
    const key = [client, clientVersion, operation.name, operation.coordinates.join()].join('\n');
    const known = this.rows.get(key);
    if (known || this.rows.size < MAX_ROWS) {
      this.rows.set(key, { ...usage, count: count + (known?.count ?? 0) });
      return;
    }
    for (const coordinate of operation.coordinates) {
      const sum = this.unnamedByCoordinate.get(coordinate) ?? 0;
      this.unnamedByCoordinate.set(coordinate, sum + count);
    }
  }

  private fold(): void {
    const { pending } = this;
    this.pending = new Map();
    this.pendingSize = 0;
    for (const [prepared, clients] of pending) {
      const operation = this.describe(prepared);
      for (const [client, versions] of clients) {
        for (const [version, { count }] of versions) {
          this.add({
            operation,
            client: tidyName(client),
            clientVersion: tidyName(version),
            count,
          });
        }
      }
    }
  }

  private describe(prepared: ValidOperation): UsedOperation {
    const operation = this.described.get(prepared) ?? {
      name: tidyName(prepared.definition.name?.value ?? '(anonymous)'),
      coordinates: usedCoordinates(prepared),
    };
    this.described.set(prepared, operation);
    return operation;
  }
}
