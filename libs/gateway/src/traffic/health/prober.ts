import { connect } from 'node:net';
import { LRUCache } from 'lru-cache/raw';
import { connectFailureOf } from './diagnose-call.js';

const FRESH_MS = 2_000;
const TIMEOUT_MS = 3_000;
/** Past this, a result is too old to show while the next is awaited. */
const KEPT_MS = 15_000;
const MAX_ADDRESSES = 2_000;

export interface Probe {
  /** When it began, in milliseconds since 1970. */
  readonly at: number;
  readonly failure?: string;
}

/**
 * Finds out whether anything listens at a subgraph's address. It only connects: a request would
 * count in the service's own figures, and might cost money or need a client's token.
 */
export class Prober {
  private readonly results = new LRUCache<string, Probe>({ max: MAX_ADDRESSES, ttl: KEPT_MS });
  private readonly running = new Map<string, Promise<void>>();

  latest(url: string): Probe | undefined {
    return this.results.get(url);
  }

  /** Never rejects. */
  async refresh(url: string): Promise<void> {
    if (Date.now() - (this.latest(url)?.at ?? 0) < FRESH_MS) return;
    const probing = this.running.get(url) ?? this.probe(url);
    this.running.set(url, probing);
    await probing;
    this.running.delete(url);
  }

  private async probe(url: string): Promise<void> {
    const at = Date.now();
    const failure = await tryToConnect(url).catch(() => 'its address is not a URL');
    this.results.set(url, { at, failure });
  }
}

/** Gives the reason if it cannot. */
function tryToConnect(url: string): Promise<string | undefined> {
  return new Promise((resolve) => {
    const { hostname, port, protocol } = new URL(url);
    const socket = connect({
      host: hostname.replace(/^\[|\]$/g, ''),
      port: Number(port) || (protocol.endsWith('s:') ? 443 : 80),
      timeout: TIMEOUT_MS,
    });
    const end = (failure?: string): void => {
      socket.destroy();
      resolve(failure);
    };
    socket
      .unref()
      .once('connect', () => end())
      .once('timeout', () => end(`it accepted no connection within ${TIMEOUT_MS} ms`))
      .on('error', (error) => end(connectFailureOf(error) ?? 'connecting fails'));
  });
}
