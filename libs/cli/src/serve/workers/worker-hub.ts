import type { Worker } from 'node:cluster';
import { randomUUID } from 'node:crypto';
import { MemoryBudgets } from '../../../../registry/src/index.js';
import { ignoreLoss, type FromSupervisor, type FromWorker } from './messages.js';
import { MetricTotals } from './metric-totals.js';

/** The supervisor's end of the workers' channels: keeps the last good settings and clients' budgets, and passes news and metrics on. */
export class WorkerHub {
  /** Those that can take messages, and of these the ones that take clients. */
  private readonly members = new Set<Worker>();
  private readonly listening = new Set<Worker>();
  private readonly metrics = new MetricTotals();
  private readonly budgets = new MemoryBudgets();
  private readonly groupId = randomUUID();
  private lastGood: string;

  constructor(private readonly firstSettings: string) {
    this.lastGood = firstSettings;
  }

  connect(worker: Worker, onListening: () => void): void {
    worker.on('message', (message: FromWorker) => {
      this.receive(worker, message);
      if (message.type === 'listening') onListening();
    });
    // Not 'exit', which a last message may follow.
    worker.once('disconnect', () => {
      this.members.delete(worker);
      this.listening.delete(worker);
    });
  }

  private receive(worker: Worker, message: FromWorker): void {
    switch (message.type) {
      case 'hello':
        this.members.add(worker);
        return send(worker, {
          type: 'welcome',
          groupId: this.groupId,
          settingsTexts: { first: this.firstSettings, lastGood: this.lastGood },
          hasListeningPeers: this.listening.size > 0,
        });
      case 'listening':
        return void this.listening.add(worker);
      case 'settings':
        this.lastGood = message.text;
        return;
      case 'spend':
        return send(worker, {
          type: 'verdict',
          id: message.id,
          verdict: this.budgets.spend(message.request),
        });
      case 'scrape':
        return void this.metrics
          .scrape(this.members)
          .then((text) => send(worker, { type: 'total', id: message.id, text }));
      case 'news':
        for (const peer of this.members) if (peer !== worker) send(peer, message);
    }
  }
}

function send(worker: Worker, message: FromSupervisor): void {
  worker.send(message, ignoreLoss);
}
