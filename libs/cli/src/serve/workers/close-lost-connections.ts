import type { Worker } from 'node:cluster';

type Send = (message: { act?: string; key?: string }, ...rest: unknown[]) => boolean;

/**
 * The supervisor accepts each connection, hands it to a worker, and keeps it open until the worker
 * confirms. If that worker dies first, Node never closes it, and the client waits for good.
 */
export function closeLostConnections(worker: Worker): void {
  /** A worker is handed one connection at a time for each port. Closing one twice does nothing. */
  const lastByPort = new Map<string | undefined, { close(): void } | undefined>();
  const send = worker.process.send.bind(worker.process) as Send;
  const noteAndSend: Send = (message, ...rest) => {
    if (message.act === 'newconn') lastByPort.set(message.key, rest[0] as { close(): void });
    return send(message, ...rest);
  };
  Object.assign(worker.process, { send: noteAndSend });
  worker.once('exit', () => lastByPort.forEach((connection) => connection?.close()));
}
