import type { Worker } from 'node:cluster';
import type { WorkerGroup } from '../../../../gateway/src/index.js';
import type { LocalBudgets, Verdict } from '../../../../registry/src/index.js';
import { ignoreLoss, type FromSupervisor, type FromWorker, type Welcome } from './messages.js';

/** A worker's end of the channel to its supervisor. */
export class SupervisorLink implements WorkerGroup {
  readonly budgets: LocalBudgets = {
    spend: (request) => {
      const id = ++this.lastId;
      this.send({ type: 'spend', id, request });
      return new Promise((resolve) => this.spendingsById.set(id, resolve));
    },
  };

  private readonly spendingsById = new Map<number, (verdict: Verdict) => void>();
  private readonly listenersByTopic = new Map<string, (news: never) => void>();
  private readonly scrapesById = new Map<number, (text: string) => void>();
  private lastId = 0;
  private readMetrics = (): Promise<object[]> => Promise.resolve([]);

  private constructor(
    private readonly worker: Worker,
    readonly id: string,
    readonly settingsTexts: Welcome['settingsTexts'],
    readonly hasListeningPeers: boolean,
  ) {
    worker.on('message', (message: FromSupervisor) => this.receive(message));
  }

  static open(worker: Worker): Promise<SupervisorLink> {
    return new Promise((resolve) => {
      const onMessage = (message: FromSupervisor): void => {
        if (message.type !== 'welcome') return;
        worker.off('message', onMessage);
        const { groupId, settingsTexts, hasListeningPeers } = message;
        resolve(new SupervisorLink(worker, groupId, settingsTexts, hasListeningPeers));
      };
      worker.on('message', onMessage).send({ type: 'hello' } satisfies FromWorker, ignoreLoss);
    });
  }

  announceListening(): void {
    this.send({ type: 'listening' });
  }

  keepSettings(text: string): void {
    this.send({ type: 'settings', text });
  }

  provideMetrics(read: () => Promise<object[]>): void {
    this.readMetrics = read;
  }

  totalMetrics(): Promise<string> {
    const id = ++this.lastId;
    this.send({ type: 'scrape', id });
    return new Promise((resolve) => this.scrapesById.set(id, resolve));
  }

  tell(topic: string, news: unknown): void {
    this.send({ type: 'news', topic, news });
  }

  listen<News>(topic: string, listener: (news: News) => void): void {
    this.listenersByTopic.set(topic, listener);
  }

  private receive(message: FromSupervisor): void {
    if (message.type === 'news') {
      this.listenersByTopic.get(message.topic)?.(message.news as never);
    } else if (message.type === 'verdict') {
      this.spendingsById.get(message.id)?.(message.verdict);
      this.spendingsById.delete(message.id);
    } else if (message.type === 'report') {
      const { id } = message;
      void this.readMetrics().then((metrics) => this.send({ type: 'metrics', id, metrics }));
    } else if (message.type === 'total') {
      this.scrapesById.get(message.id)?.(message.text);
      this.scrapesById.delete(message.id);
    }
  }

  private send(message: FromWorker): void {
    this.worker.send(message, ignoreLoss);
  }
}
