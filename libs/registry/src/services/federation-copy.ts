import type { Keys } from '../store/keys.js';
import { mergeChangelog } from './changelog-copy.js';
import { ServiceCopy } from './service-copy.js';
import type { LoadedService, ServiceTable } from './service-table.js';

/** What a gateway last saw of every service and of the changelog, to write back if it is lost. */
export class FederationCopy {
  private readonly services = new Map<string, ServiceCopy>();
  /** What each copy was last taken from, so that an unchanged service costs nothing. */
  private readonly takenFrom = new Map<string, Pick<LoadedService, 'row' | 'published'>>();
  private changelog: readonly string[] = [];
  private isChangelogStale = false;

  constructor(
    private readonly table: ServiceTable,
    private readonly keys: Keys,
  ) {}

  /** True if it wrote anything. A gateway that may not write keeps its copies, and tries again. */
  async writeBack(loaded: readonly LoadedService[]): Promise<boolean> {
    const records = new Map(loaded.map(({ row, transaction }) => [row.member, transaction.record]));
    const ahead = [...this.services].filter(([member, copy]) =>
      copy.isAheadOf(records.get(member)),
    );
    const outcomes = await Promise.allSettled(ahead.map(([, copy]) => copy.writeBack()));
    this.isChangelogStale ||= ahead.length > 0;
    return outcomes.some(({ status }) => status === 'fulfilled');
  }

  /** Takes in services as they are stored. Never rejects. */
  async take(loaded: readonly LoadedService[]): Promise<void> {
    const { table, keys } = this;
    for (const { row, published, transaction } of loaded) {
      const { member } = row;
      const copy = this.services.get(member) ?? new ServiceCopy(table, keys, member);
      const last = this.takenFrom.get(member);
      const isTaken = last && last.row.record === row.record && last.published === published;
      const isRecorded = transaction.record.createdAt !== undefined;
      if (isTaken || !isRecorded || copy.isAheadOf(transaction.record)) continue;
      await copy.take(transaction);
      this.services.set(member, copy);
      this.takenFrom.set(member, { row, published });
      this.isChangelogStale = true;
    }
    if (!this.isChangelogStale) return;
    try {
      this.changelog = await mergeChangelog(table.store, keys, this.changelog);
      this.isChangelogStale = false;
    } catch {
      // It is tried again at the next read.
    }
  }
}
