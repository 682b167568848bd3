import type { WorkerGroup } from '../../../../gateway/src/index.js';
import type { BudgetRequest, Verdict } from '../../../../registry/src/index.js';

/** One metric, as prom-client's `getMetricsAsJSON` gives it. */
export interface MetricReport {
  readonly type?: string;
}

export interface News {
  readonly type: 'news';
  readonly topic: string;
  readonly news: unknown;
}

export interface Welcome {
  readonly type: 'welcome';
  readonly groupId: string;
  readonly settingsTexts: WorkerGroup['settingsTexts'];
  /** Whether other workers already take the clients. */
  readonly hasListeningPeers: boolean;
}

export type FromWorker =
  | { readonly type: 'hello' | 'listening' }
  | { readonly type: 'settings'; readonly text: string }
  | { readonly type: 'spend'; readonly id: number; readonly request: BudgetRequest }
  | { readonly type: 'scrape'; readonly id: number }
  | { readonly type: 'metrics'; readonly id: number; readonly metrics: MetricReport[] }
  | News;

export type FromSupervisor =
  | Welcome
  | { readonly type: 'verdict'; readonly id: number; readonly verdict: Verdict }
  | { readonly type: 'report'; readonly id: number }
  | { readonly type: 'total'; readonly id: number; readonly text: string }
  | News;

/** The other end may have gone. Without a callback, that would be an unhandled error. */
export function ignoreLoss(): void {
  return undefined;
}
