import { REPORT_TTL_MS, type TrafficBatch, type TrafficStore } from './traffic-store.js';
import type { TrafficRows } from './traffic-table.js';
import { TrafficTables } from './traffic-tables.js';

interface FederationTraffic {
  readonly tables: TrafficTables;
  readonly reports: Map<string, { report: object; expiresAt: number }>;
}

/** It never fails, so no batch comes twice. */
export class MemoryTrafficStore implements TrafficStore {
  private readonly federations = new Map<string, FederationTraffic>();

  add(federation: string, { updates }: Pick<TrafficBatch, 'updates'>): Promise<void> {
    this.trafficOf(federation).tables.add(updates);
    return Promise.resolve();
  }

  read(federation: string, tables: readonly string[], only?: string): Promise<TrafficRows[]> {
    const traffic = this.trafficOf(federation);
    return Promise.resolve(tables.map((table) => traffic.tables.read(table, only)));
  }

  report(federation: string, process: string, report: object | undefined): Promise<void> {
    const reports = this.currentReports(federation);
    if (report) reports.set(process, { report, expiresAt: Date.now() + REPORT_TTL_MS });
    else reports.delete(process);
    return Promise.resolve();
  }

  readReports(federation: string): Promise<object[]> {
    const entries = [...this.currentReports(federation).values()];
    return Promise.resolve(entries.map(({ report }) => report));
  }

  private currentReports(federation: string): FederationTraffic['reports'] {
    const { reports } = this.trafficOf(federation);
    const now = Date.now();
    for (const [process, { expiresAt }] of reports) if (expiresAt <= now) reports.delete(process);
    return reports;
  }

  private trafficOf(name: string): FederationTraffic {
    let traffic = this.federations.get(name);
    if (!traffic) {
      this.federations.set(name, (traffic = { tables: new TrafficTables(), reports: new Map() }));
    }
    return traffic;
  }
}
