import {
  Injectable,
  Logger,
  type BeforeApplicationShutdown,
  type OnApplicationBootstrap,
} from '@nestjs/common';
import { CoalescedTask, messageOf, within } from '../../../common/src/index.js';
import type { TrafficScope } from '../../../console/src/index.js';
import {
  MemoryTrafficStore,
  Registry,
  TrafficTables,
  type TableUpdate,
  type TrafficBatch,
  type TrafficStore,
} from '../../../registry/src/index.js';
import { AdminServer } from '../admin/index.js';
import { escapeForLog, GatewaySettingsHost } from '../core/index.js';
import { TrafficRecorder, type ProcessReport } from './traffic-recorder.js';

const FLUSH_MS = 2_000;
/** How long a page or a shutdown waits for Redis, as a rule. */
const PATIENCE_MS = 1_500;
/** After an outage the backlog goes in parts, so that no script holds Redis up. */
const ROWS_PER_BATCH = 2_000;

interface TrafficNews {
  readonly updates: readonly TableUpdate[];
  readonly process: string;
  /** Absent once the process stops. */
  readonly report?: ProcessReport;
}

/** Passes what this process records on to its replica's workers and to Redis, and reads it back. */
@Injectable()
export class TrafficExchange implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly logger = new Logger('Traffic');
  /** This replica's own traffic, for when there is no Redis to read. */
  private readonly own = new MemoryTrafficStore();
  private readonly unsent = new TrafficTables();
  /** Kept until Redis confirms it. It may have been counted, so it is sent again just as it is. */
  private sending: TrafficBatch | undefined;
  private sequence = 0;
  private report: ProcessReport | undefined;
  private writeFailure: string | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly writes = new CoalescedTask(
    () => this.write(),
    (error) => this.noteFailure(error),
  );

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly admin: AdminServer,
    private readonly registry: Registry,
    private readonly recorder: TrafficRecorder,
  ) {
    settings.options.workerGroup?.listen<TrafficNews>('traffic', (news) => this.keep(news));
  }

  get federation(): string {
    return this.settings.current.federationName;
  }

  onApplicationBootstrap(): void {
    this.timer = setInterval(() => void this.flush(), FLUSH_MS).unref();
    void this.flush();
  }

  async beforeApplicationShutdown(): Promise<void> {
    clearInterval(this.timer);
    this.timer = undefined;
    if (this.report) await within(PATIENCE_MS, this.flush());
  }

  /** Reads the federation's traffic, or this replica's own if that cannot be had in time. */
  async read<Body extends object>(
    read: (store: TrafficStore, now: number) => Promise<Body>,
    patienceMs = PATIENCE_MS,
  ): Promise<Body & TrafficScope> {
    const now = Date.now();
    let warning: string | undefined;
    if (this.recorder.isShared) {
      try {
        const body = await within(patienceMs, read(this.registry.traffic, now));
        if (body) return { ...body, scope: 'federation', now, warning: this.writeFailure };
        warning = `Redis did not respond within ${patienceMs} ms.`;
      } catch (error) {
        warning = messageOf(error);
      }
    }
    return { ...(await read(this.own, now)), scope: 'replica', now, warning };
  }

  /** The reports of all processes, with this replica's own as they are now even if Redis lacks them. */
  async reportsIn(store: TrafficStore): Promise<ProcessReport[]> {
    const lists = await Promise.all([store, this.own].map((it) => it.readReports(this.federation)));
    const reports = lists.flat() as ProcessReport[];
    return [...new Map(reports.map((report) => [report.process, report])).values()];
  }

  private async flush(): Promise<void> {
    const { recorder } = this;
    const isRecording = recorder.enabled && this.timer !== undefined;
    if (!isRecording && !this.report) return;
    const now = Date.now();
    const updates = recorder.take(now);
    this.report = isRecording ? recorder.report(now) : undefined;
    if (this.admin.enabled) {
      const news = { updates, process: recorder.process, report: this.report };
      this.keep(news);
      this.settings.options.workerGroup?.tell('traffic', news);
    }
    if (!recorder.isShared) return;
    this.unsent.add(updates);
    await this.writes.request();
  }

  private keep({ updates, process, report }: TrafficNews): void {
    void this.own.add(this.federation, { updates });
    void this.own.report(this.federation, process, report);
  }

  private async write(): Promise<void> {
    const { traffic } = this.registry;
    await traffic.report(this.federation, this.recorder.process, this.report);
    while ((this.sending ??= this.nextBatch())) {
      await traffic.add(this.federation, this.sending);
      this.sending = undefined;
    }
    this.writeFailure = undefined;
  }

  private nextBatch(): TrafficBatch | undefined {
    const updates = this.unsent.take(ROWS_PER_BATCH);
    if (updates.length === 0) return undefined;
    return { process: this.recorder.process, sequence: ++this.sequence, updates };
  }

  private noteFailure(error: unknown): void {
    const { status, refusal } = this.registry.state;
    const isNews = this.writeFailure === undefined;
    this.writeFailure = `This gateway cannot store its traffic, and keeps it for later. ${messageOf(error)}`;
    // An outage or a refusal of all writes is logged already.
    if (isNews && status === 'connected' && !refusal) {
      this.logger.warn(escapeForLog(this.writeFailure));
    }
  }
}
