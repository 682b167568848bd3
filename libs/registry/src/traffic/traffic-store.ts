import type { TrafficRows } from './traffic-table.js';

/** What to add to one table. */
export interface TableUpdate {
  readonly table: string;
  /** In milliseconds since 1970. */
  readonly expiresAt: number;
  readonly keptRows: number;
  readonly rows: TrafficRows;
}

export interface TrafficBatch {
  readonly process: string;
  /** Rises with each batch of the process, so that one which is sent again counts once. */
  readonly sequence: number;
  readonly updates: readonly TableUpdate[];
}

/** How long a process's report stands unless it is renewed. */
export const REPORT_TTL_MS = 15_000;

/** Where the gateways of a federation add up their traffic. All of it expires. */
export interface TrafficStore {
  add(federation: string, batch: TrafficBatch): Promise<void>;
  /** The rows of each table, or only the one that is named. */
  read(federation: string, tables: readonly string[], only?: string): Promise<TrafficRows[]>;
  /** Replaces what a process says of itself, or withdraws it. */
  report(federation: string, process: string, report: object | undefined): Promise<void>;
  readReports(federation: string): Promise<object[]>;
}
