import { addCounters, type Counters } from '../../../../registry/src/index.js';
import { sumOf } from './counters.js';

export const RECENT_MS = 60_000;
const RATE_MS = 10_000;

/** One process's latest traffic. */
export interface RecentTraffic {
  readonly minute: Counters;
  /** Per second. */
  readonly rate: number;
}

export class LastMinute {
  private cells: { at: number; counters: Counters }[] = [];

  /** Takes what was counted up to `now`. */
  add(counters: Counters, now: number): void {
    const at = now - (now % 1000);
    const last = this.cells.at(-1);
    if (last?.at === at) addCounters(last.counters, counters);
    else this.cells.push({ at, counters: { ...counters } });
  }

  read(now: number): RecentTraffic {
    this.cells = this.cells.filter(({ at }) => now - at < RECENT_MS);
    const latest = this.cells.filter(({ at }) => now - at < RATE_MS);
    return {
      minute: sumOf(this.cells.map(({ counters }) => counters)),
      rate: latest.reduce((sum, { counters }) => sum + counters.count, 0) / (RATE_MS / 1000),
    };
  }
}
