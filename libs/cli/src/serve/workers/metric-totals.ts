import type { Worker } from 'node:cluster';
import { AggregatorRegistry } from 'prom-client';
import { within } from '../../../../common/src/index.js';
import { ignoreLoss, type FromSupervisor, type FromWorker, type MetricReport } from './messages.js';

/** A worker that is too busy to report in this time counts with its last report. */
const REPORT_TIMEOUT_MS = 2000;

/** Adds up the workers' metrics. What a dead worker had reported stays in, so that no counter falls. */
export class MetricTotals {
  private readonly lastReports = new Map<Worker, MetricReport[]>();
  private ofDeadWorkers: MetricReport[] = [];
  private lastId = 0;
  private scraping: Promise<unknown> = Promise.resolve();

  /** One at a time, so that a later scrape never has an earlier figure. */
  scrape(workers: ReadonlySet<Worker>): Promise<string> {
    const text = this.scraping.then(() => this.total(workers));
    this.scraping = text.catch(ignoreLoss);
    return text;
  }

  private async total(workers: ReadonlySet<Worker>): Promise<string> {
    await Promise.all([...workers].map((worker) => this.ask(worker)));
    for (const [worker, report] of this.lastReports) {
      if (workers.has(worker)) continue;
      this.lastReports.delete(worker);
      const counts = report.filter(({ type }) => type !== 'gauge');
      const sum = AggregatorRegistry.aggregate([this.ofDeadWorkers, counts]);
      this.ofDeadWorkers = (await sum.getMetricsAsJSON()) as object[];
    }
    return AggregatorRegistry.aggregate([
      ...this.lastReports.values(),
      this.ofDeadWorkers,
    ]).metrics();
  }

  private async ask(worker: Worker): Promise<void> {
    const id = ++this.lastId;
    let onMessage!: (message: FromWorker) => void;
    const reported = new Promise<MetricReport[]>((resolve) => {
      onMessage = (message) => {
        if (message.type === 'metrics' && message.id === id) resolve(message.metrics);
      };
    });
    worker
      .on('message', onMessage)
      .send({ type: 'report', id } satisfies FromSupervisor, ignoreLoss);
    const report = await within(REPORT_TIMEOUT_MS, reported);
    worker.off('message', onMessage);
    if (report) this.lastReports.set(worker, report);
  }
}
