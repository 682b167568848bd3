import type { LocalBudgets } from '../../../../registry/src/index.js';

/** What makes the workers of one `serve` command act as one gateway. */
export interface WorkerGroup {
  /** The same in all its workers, and in no other group. */
  readonly id: string;
  /** The settings file as it was when the command started, and when a worker last accepted it. */
  readonly settingsTexts: { readonly first: string; readonly lastGood: string };
  /** The supervisor counts for all workers where Redis does not. */
  readonly budgets: LocalBudgets;
  keepSettings(text: string): void;
  /** `read` gives this worker's metrics as prom-client's JSON. */
  provideMetrics(read: () => Promise<object[]>): void;
  /** The metrics of all workers, in Prometheus's text format. */
  totalMetrics(): Promise<string>;
  /** Sends JSON data to the listeners of the other workers. */
  tell(topic: string, news: unknown): void;
  listen<News>(topic: string, listener: (news: News) => void): void;
}
