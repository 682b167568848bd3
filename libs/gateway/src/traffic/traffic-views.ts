import { setImmediate as nextTurn } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import type {
  PublicationMark,
  Replica,
  ReplicaList,
  TrafficRange,
  TrafficRow,
  TrafficSeries,
  TrafficTop,
} from '../../../console/src/index.js';
import {
  Registry,
  TrafficTable,
  type ChangelogEntry,
  type TrafficStore,
} from '../../../registry/src/index.js';
import { rounded, sumOf, totalsOf } from './recording/counters.js';
import { marksOf } from './recording/schema-changes.js';
import { GATEWAY_ROW, stepsOf, SUBJECTS, tablesOf, type Subject } from './recording/tables.js';
import { TrafficExchange } from './traffic-exchange.js';
import { TrafficRecorder, type ProcessReport } from './traffic-recorder.js';

/** A step's first batch holds traffic from just before it, which would make a spike. */
const LEAST_ELAPSED_MS = 4_000;
/** A list is read in at most this many parts, one after another. */
const LIST_PARTS = 25;
const LIST_PATIENCE_MS = 5_000;

/** The charts and lists of the console. */
@Injectable()
export class TrafficViews {
  constructor(
    private readonly exchange: TrafficExchange,
    private readonly recorder: TrafficRecorder,
    private readonly registry: Registry,
  ) {}

  series(range: TrafficRange, subgraph?: string): Promise<TrafficSeries> {
    const subject = subgraph === undefined ? 'gateway' : 'subgraphs';
    const step = SUBJECTS[subject].steps[range];
    return this.exchange.read(async (store, now) => {
      const starts = stepsOf(subject, range, now);
      const [tables, marks] = await Promise.all([
        store.read(
          this.exchange.federation,
          tablesOf(subject, range, now),
          subgraph ?? GATEWAY_ROW,
        ),
        this.publications(store, range, now),
      ]);
      const rows = tables.map((table) => sumOf(table.map(([, counters]) => counters)));
      const points = starts.map((at, index) => {
        const elapsed = Math.min(Math.max(now - at, LEAST_ELAPSED_MS), step);
        const totals = totalsOf(rows[index]);
        return { at, ...totals, rate: rounded((totals.count * 1000) / elapsed) };
      });
      const sum = sumOf(rows);
      const { hits = 0, misses = 0 } = sum;
      const publications = marks
        .filter((mark) => mark.at >= starts[0] && mark.subgraph === (subgraph ?? mark.subgraph))
        .sort((a, b) => a.at - b.at);
      const cache = hits + misses > 0 ? { hits, misses } : undefined;
      return { range, subgraph, step, points, totals: totalsOf(sum), publications, cache };
    });
  }

  top(range: TrafficRange): Promise<TrafficTop> {
    return this.exchange.read(async (store, now) => {
      const [operations, clients, subgraphs] = await Promise.all(
        (['operations', 'clients', 'subgraphs'] as const).map(async (subject) =>
          ranked(await this.sumOfSteps(store, subject, range, now)),
        ),
      );
      return { range, operations, clients, subgraphs };
    }, LIST_PATIENCE_MS);
  }

  replicas(): Promise<ReplicaList> {
    return this.exchange.read(async (store) => {
      const reports = await this.exchange.reportsIn(store);
      const replicas = [...new Set(reports.map(({ replica }) => replica))].map((id) =>
        this.replicaOf(reports.filter(({ replica }) => replica === id)),
      );
      return { replicas: replicas.sort((a, b) => a.startedAt - b.startedAt) };
    });
  }

  private replicaOf(workers: readonly ProcessReport[]): Replica {
    return {
      id: workers[0].replica.slice(0, 8),
      host: workers[0].host,
      startedAt: Math.min(...workers.map(({ startedAt }) => startedAt)),
      seenAt: Math.max(...workers.map(({ seenAt }) => seenAt)),
      schemaIds: [...new Set(workers.flatMap(({ schemaId }) => schemaId ?? []))].sort(),
      workers: workers.length,
      rate: rounded(workers.reduce((sum, { gateway }) => sum + gateway.rate, 0)),
      isSelf: workers.some(({ process }) => process === this.recorder.process),
    };
  }

  /** A day may have tens of thousands of rows. Read at once, they would hold up clients and Redis. */
  private async sumOfSteps(
    store: TrafficStore,
    subject: Subject,
    range: TrafficRange,
    now: number,
  ): Promise<TrafficTable> {
    const tables = tablesOf(subject, range, now);
    const perPart = Math.ceil(tables.length / LIST_PARTS);
    // Trimmed only at the end, so that a name which is in many steps loses none of them.
    const sum = new TrafficTable(Infinity);
    while (tables.length > 0) {
      const part = await store.read(this.exchange.federation, tables.splice(0, perPart));
      for (const rows of part) sum.add(rows);
      await nextTurn();
    }
    sum.trim(SUBJECTS[subject].keptRows);
    return sum;
  }

  private async publications(
    store: TrafficStore,
    range: TrafficRange,
    now: number,
  ): Promise<PublicationMark[]> {
    const isRedisDown = this.recorder.isShared && store !== this.registry.traffic;
    const [changes, changelog] = await Promise.all([
      store.read(this.exchange.federation, tablesOf('changes', range, now)),
      isRedisDown ? [] : this.registry.changelog(this.exchange.federation),
    ]);
    return [...marksOf(changes.flat()), ...changelog.toReversed().map(markOf)];
  }
}

function markOf({ at, service, action, label, before, after }: ChangelogEntry): PublicationMark {
  const changesSchema = before.toSorted().join() !== after.toSorted().join();
  return { at, subgraph: service, action, release: label, changesSchema };
}

function ranked({ rows }: TrafficTable): TrafficRow[] {
  return [...rows]
    .map(([name, counters]): TrafficRow => {
      const { cost: total = 0, costed } = counters;
      const cost = costed ? { total, mean: rounded(total / costed) } : undefined;
      return { name, ...totalsOf(counters), cost };
    })
    .sort((a, b) => b.count - a.count || (a.name < b.name ? -1 : 1));
}
