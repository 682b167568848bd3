import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import type { LogOptions } from '../log-options.js';
import { ServeLogger } from '../serve-logger.js';
import { stopSignal } from '../stop-signal.js';
import { closeLostConnections } from './close-lost-connections.js';
import { WorkerHub } from './worker-hub.js';

const FIRST_PAUSE_MS = 1_000;
const LONGEST_PAUSE_MS = 30_000;
/** A worker that lived this long was not part of a crash loop. */
const STEADY_MS = 60_000;

/** Runs this same command in several processes, and replaces any that dies, until a signal comes. */
export async function superviseWorkers(
  options: LogOptions & { workers: number },
  settingsText: string,
): Promise<void> {
  const logger = new ServeLogger(options);
  const report = (message: string): void => logger.error(message, undefined, 'Supervisor');
  const workers = new Set<Worker>();
  const restarts = new Set<NodeJS.Timeout>();
  const hub = new WorkerHub(settingsText);
  let isStopping = false;
  const stopped = stopSignal().then(() => (isStopping = true));

  const fork = (onListening: () => void = () => undefined): Worker => {
    const worker = cluster.fork();
    workers.add(worker);
    hub.connect(worker, onListening);
    closeLostConnections(worker);
    // A message to a worker that has just died fails, and its exit is what matters.
    worker.on('error', (error) => report(`Worker ${worker.process.pid}: ${error.message}`));
    return worker.once('exit', () => workers.delete(worker));
  };
  const keepAlive = (worker: Worker, lastPause = 0): void => {
    const startedAt = performance.now();
    worker.once('exit', (code, signal) => {
      if (isStopping) return;
      const doubled = performance.now() - startedAt < STEADY_MS ? lastPause * 2 : 0;
      const pause = Math.min(doubled || FIRST_PAUSE_MS, LONGEST_PAUSE_MS);
      report(
        `Worker ${worker.process.pid} ended with ${signal ?? code}; starting another in ${pause / 1000} s.`,
      );
      const timer = setTimeout(() => {
        restarts.delete(timer);
        keepAlive(fork(), pause);
      }, pause);
      restarts.add(timer);
    });
  };
  const start = (): Promise<void> =>
    new Promise((listening, failed) => {
      const worker = fork(() => {
        keepAlive(worker);
        listening();
      });
      worker.once('exit', () => failed(new Error('A worker failed to start; its log says why.')));
    });

  try {
    await Promise.race([Promise.all(Array.from({ length: options.workers }, start)), stopped]);
    await stopped;
  } finally {
    isStopping = true;
    for (const timer of restarts) clearTimeout(timer);
    const exits = [...workers].map((worker) => once(worker.process, 'exit'));
    for (const worker of workers) worker.process.kill('SIGTERM');
    await Promise.allSettled(exits);
  }
}
