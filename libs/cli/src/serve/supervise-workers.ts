import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import { stopSignal } from './stop-signal.js';

const RESTART_DELAY_MS = 1_000;

/** Runs this same command in `count` processes, and replaces any that dies, until a signal comes. */
export async function superviseWorkers(count: number): Promise<void> {
  const workers = new Set<Worker>();
  let isStopping = false;
  const stopped = stopSignal().then(() => (isStopping = true));

  const fork = (): Worker => {
    const worker = cluster.fork();
    workers.add(worker);
    return worker.once('exit', () => workers.delete(worker));
  };
  const keepAlive = (worker: Worker): void => {
    worker.once('exit', (code, signal) => {
      if (isStopping) return;
      console.error(`Worker ${worker.process.pid} ended with ${signal ?? code}; starting another.`);
      const timer = setTimeout(() => keepAlive(fork()), RESTART_DELAY_MS);
      void stopped.then(() => clearTimeout(timer));
    });
  };
  const start = (): Promise<void> =>
    new Promise((listening, failed) => {
      const worker = fork();
      worker.once('exit', () => failed(new Error('A worker failed to start; its log says why.')));
      // Not the 'listening' event, which the admin port fires too.
      worker.once('message', () => {
        keepAlive(worker);
        listening();
      });
    });

  try {
    await Promise.race([Promise.all(Array.from({ length: count }, start)), stopped]);
    await stopped;
  } finally {
    isStopping = true;
    const exits = [...workers].map((worker) => once(worker, 'exit'));
    for (const worker of workers) worker.process.kill('SIGTERM');
    await Promise.all(exits);
  }
}
