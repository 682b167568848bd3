import { FORMAT, Keys } from '../store/keys.js';
import { parseObject, stamp } from '../store/stamp.js';
import { REPORT_TTL_MS, type TrafficBatch, type TrafficStore } from '../traffic/traffic-store.js';
import type { Counters, TrafficRows } from '../traffic/traffic-table.js';
import { pairs, type RunScript } from './scripts.js';
import { ADD_TRAFFIC, READ_REPORTS, READ_TRAFFIC, WRITE_REPORT } from './traffic-scripts.js';

/** For how long a batch that is sent again is known. */
const SEQUENCE_TTL_MS = 3_600_000;

export class RedisTrafficStore implements TrafficStore {
  constructor(private readonly run: RunScript) {}

  async add(federation: string, { process, sequence, updates }: TrafficBatch): Promise<void> {
    const keys = new Keys(federation);
    const now = Date.now();
    const values = updates.flatMap(({ expiresAt, keptRows, rows }) => [
      Math.max(expiresAt - now, 1),
      keptRows,
      rows.length,
      ...rows.flatMap(([name, counters]) => [name, JSON.stringify(counters)]),
    ]);
    await this.run(
      ADD_TRAFFIC,
      [keys.trafficSequence(process), ...updates.map(({ table }) => keys.traffic(table))],
      [sequence, SEQUENCE_TTL_MS, ...values],
    );
  }

  async read(federation: string, tables: readonly string[], only?: string): Promise<TrafficRows[]> {
    const keys = new Keys(federation);
    const replies = await this.run<string[][]>(
      READ_TRAFFIC,
      tables.map((table) => keys.traffic(table)),
      only === undefined ? [] : [only],
    );
    return replies.map((fields) =>
      [...pairs(fields)].flatMap(([name, text]) => {
        const row = readable(text);
        return row && isCounters(row) ? [[name, row] as const] : [];
      }),
    );
  }

  async report(federation: string, process: string, report: object | undefined): Promise<void> {
    const values = [process, report ? stamp(report) : '', REPORT_TTL_MS];
    await this.run(WRITE_REPORT, reportKeys(federation), values);
  }

  async readReports(federation: string): Promise<object[]> {
    const texts = await this.run<string[]>(READ_REPORTS, reportKeys(federation), []);
    return texts.map(readable).filter((report) => report !== undefined);
  }
}

function reportKeys(federation: string): string[] {
  const { trafficReports } = new Keys(federation);
  return [trafficReports, `${trafficReports}:expiry`];
}

/** What is damaged or of another format is left out, so that the rest can still be shown. */
function readable(text: string): Record<string, unknown> | undefined {
  const value = parseObject(text);
  if (value?.format !== FORMAT) return undefined;
  // A copy without it would take three times as long as parsing does.
  delete value.format;
  return value;
}

function isCounters(row: Record<string, unknown>): row is Counters {
  return 'count' in row && Object.values(row).every((value) => typeof value === 'number');
}
