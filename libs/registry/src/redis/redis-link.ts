import { BehaviorSubject } from 'rxjs';
import type { ConnectionState } from '../model/types.js';
import { type RedisClient, type RedisTarget, TIMEOUT_MS } from './redis-target.js';

const PING_INTERVAL_MS = 1_500;
const MAX_RETRY_DELAY_MS = 1_000;

/** Replies that mean this connection leads to the wrong server, or to none. */
const BROKEN = /^(READONLY|NOAUTH|Command timed out)|READONLY You can't/;

interface Listener {
  readonly channel: string;
  onMessage(): void;
}

/**
 * One connection that is kept alive. Whatever goes wrong, from a refused password to a silent
 * link or a demoted master, the client is thrown away and a new one starts from the setting.
 */
export class RedisLink {
  readonly state$ = new BehaviorSubject<ConnectionState>({ status: 'connecting' });
  private client?: RedisClient;
  private firstAttempt?: Promise<void>;
  private failure: unknown;
  private failures = 0;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly target: RedisTarget,
    /** Makes it a subscriber, which counts as connected only while it is subscribed. */
    private readonly listener?: Listener,
  ) {}

  /** Connects on first use and waits for that attempt. Later it fails at once while disconnected. */
  async run<Result>(command: (client: RedisClient) => Promise<Result>): Promise<Result> {
    await this.open();
    const { client } = this;
    if (!client || this.state$.value.status !== 'connected')
      throw this.target.explain(this.failure);
    try {
      return await command(client);
    } catch (error) {
      if (BROKEN.test((error as Error).message)) this.drop(client, error);
      throw this.target.explain(error);
    }
  }

  open(): Promise<void> {
    return (this.firstAttempt ??= this.connect());
  }

  close(): void {
    clearTimeout(this.timer);
    this.client?.disconnect();
    this.client = undefined;
    this.failure = new Error('the registry is closed');
    this.firstAttempt = Promise.resolve();
    this.state$.next({ status: 'closed' });
    this.state$.complete();
  }

  private get isClosed(): boolean {
    return this.state$.value.status === 'closed';
  }

  private async connect(): Promise<void> {
    let client: RedisClient | undefined;
    let cause: unknown;
    try {
      const created = (client = await this.target.createClient());
      if (this.isClosed) return;
      this.client = created;
      created.on('error', (error) => (cause ??= error));
      const ended = new Promise<void>((resolve) => created.once('end', resolve));
      void ended.then(() => this.drop(created, cause));
      await Promise.race([created.connect(), ended]);
      if (this.listener) {
        created.on('message', () => this.listener?.onMessage());
        await this.ping(created);
      }
      if (this.client !== created) return;
      cause = undefined;
      this.failures = 0;
      this.schedulePing(created);
      this.state$.next({ status: 'connected' });
    } catch (error) {
      this.drop(client, cause ?? error);
    }
  }

  /** A link that has gone silent reports nothing by itself, least of all a subscriber's. */
  private schedulePing(client: RedisClient): void {
    this.timer = setTimeout(() => {
      this.ping(client).then(
        () => this.client === client && this.schedulePing(client),
        (error) => this.drop(client, error),
      );
    }, PING_INTERVAL_MS);
  }

  /**
   * A subscriber pings by subscribing again: a cluster's client sends PING to any node, and listens
   * on a connection of its own, which has no timeout.
   */
  private ping(client: RedisClient): Promise<unknown> {
    if (!this.listener) return client.ping();
    const subscribed = client.subscribe(this.listener.channel);
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error('Command timed out')), TIMEOUT_MS).unref();
      void subscribed.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }

  private drop(client: RedisClient | undefined, cause: unknown): void {
    if (this.client !== client || this.isClosed) return;
    this.client = undefined;
    client?.disconnect();
    this.failure = cause;

    const delay = Math.min(50 * 2 ** this.failures++, MAX_RETRY_DELAY_MS);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.connect(), delay * (0.5 + Math.random() / 2));
    const error = this.target.explain(cause).message;
    if (this.state$.value.error !== error) this.state$.next({ status: 'disconnected', error });
  }
}
