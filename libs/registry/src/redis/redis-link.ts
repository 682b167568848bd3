import { BehaviorSubject } from 'rxjs';
import type { ConnectionState } from '../model/types.js';
import { refusalCauseOf } from './redis-errors.js';
import { type RedisClient, type RedisTarget, TIMEOUT_MS } from './redis-target.js';

const PING_INTERVAL_MS = 1_500;
const MAX_RETRY_DELAY_MS = 1_000;
/** After a failover the same address may lead to the new master, so a replica is dialled again. */
const REDIAL_MS = {
  writer: { first: 2_000, longest: 60_000 },
  reader: { first: 30_000, longest: 600_000 },
};

/** Replies that mean this connection leads to no server that will answer. */
const BROKEN = /^(NOAUTH|Command timed out)/;

interface Listener {
  readonly channel: string;
  onMessage(): void;
}

/**
 * One connection that is kept alive. Whatever goes wrong, from a refused password to a silent
 * link or a demoted master, the client is thrown away and a new one starts from the setting.
 * A server that only refuses writes is kept, and read.
 */
export class RedisLink {
  readonly state$ = new BehaviorSubject<ConnectionState>({ status: 'connecting' });
  private client?: RedisClient;
  private attempt?: Promise<void>;
  private failure: unknown;
  private failures = 0;
  private timer?: NodeJS.Timeout;
  private probeKey?: string;
  private redials = { count: 0, notBefore: 0 };

  constructor(
    private readonly target: RedisTarget,
    /** Makes it a subscriber, which counts as connected only while it is subscribed. */
    private readonly listener?: Listener,
  ) {}

  /** Connects on first use and waits for that attempt. Later it fails at once while disconnected. */
  async run<Result>(command: (client: RedisClient) => Promise<Result>): Promise<Result> {
    // A redial may begin while this waits.
    for (let awaited; awaited !== this.open();) await (awaited = this.open());
    const { client } = this;
    if (!client || this.state$.value.status !== 'connected')
      throw this.target.explain(this.failure);
    try {
      return await command(client);
    } catch (error) {
      if (!this.noteRefusal(client, error) && BROKEN.test((error as Error).message)) {
        this.drop(client, error);
      }
      throw this.target.explain(error);
    }
  }

  open(): Promise<void> {
    return (this.attempt ??= this.connect());
  }

  /** Pings with a write that changes nothing, so that the state tells when writes are refused. */
  probeWrites(key: string): void {
    this.probeKey = key;
  }

  close(): void {
    clearTimeout(this.timer);
    this.client?.disconnect();
    this.client = undefined;
    this.failure = new Error('the registry is closed');
    this.attempt = Promise.resolve();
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
      await this.target.confirmDatabase(created);
      if (this.listener) {
        created.on('message', () => this.listener?.onMessage());
        await this.ping(created);
      }
      if (this.client !== created) return;
      cause = undefined;
      this.failures = 0;
      this.schedulePing(created);
      if (this.state$.value.status !== 'connected') this.state$.next({ status: 'connected' });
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
    if (!this.listener) return this.probe(client);
    const subscribed = client.subscribe(this.listener.channel);
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error('Command timed out')), TIMEOUT_MS).unref();
      void subscribed.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }

  private async probe(client: RedisClient): Promise<void> {
    const { probeKey } = this;
    try {
      await (probeKey === undefined ? client.ping() : client.set(probeKey, '', 'XX'));
    } catch (error) {
      if (this.noteRefusal(client, error)) return;
      if (probeKey === undefined || !(error as Error).message.startsWith('NOPERM')) throw error;
      // A user who may only read was set up that way on purpose.
      this.probeKey = undefined;
      return;
    }
    if (probeKey !== undefined) this.redials = { count: 0, notBefore: 0 };
    if (this.client === client && this.state$.value.refusal) {
      this.state$.next({ status: 'connected' });
    }
  }

  /** False unless the error is that of a server which refuses writes. */
  private noteRefusal(client: RedisClient, error: unknown): boolean {
    const cause = refusalCauseOf(error);
    if (cause === undefined) return false;
    if (this.client !== client) return true;
    if (cause === 'read-only' && this.target.findsMaster) {
      this.drop(client, error);
      return true;
    }
    if (this.state$.value.refusal?.cause !== cause) {
      const { message } = this.target.explain(error);
      this.state$.next({ status: 'connected', refusal: { cause, message } });
    }
    if (cause === 'read-only' && performance.now() >= this.redials.notBefore) this.redial(client);
    return true;
  }

  /** Commands in flight are answered and later ones wait, so no read fails. */
  private redial(client: RedisClient): void {
    const { first, longest } = REDIAL_MS[this.probeKey === undefined ? 'writer' : 'reader'];
    const now = performance.now();
    // After a long while without refusals, this is another failover.
    const count = now - this.redials.notBefore > longest ? 0 : this.redials.count;
    this.redials = { count: count + 1, notBefore: now + Math.min(first * 2 ** count, longest) };
    clearTimeout(this.timer);
    this.client = undefined;
    client.quit().catch(() => client.disconnect());
    this.attempt = this.connect();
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
