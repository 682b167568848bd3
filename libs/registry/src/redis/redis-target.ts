import type { Cluster, ClusterOptions, Redis, RedisOptions } from 'ioredis';
import { RegistryError } from '../model/registry.error.js';
import { assertConsistent, parseUrl, type RedisConnectionOptions } from './redis-options.js';
import { reasonOf, remedyFor } from './redis-errors.js';
import { clusterTls, withTls } from './redis-tls.js';

export type RedisClient = Redis | Cluster;

/** The app's own client is only copied: it is never used, changed or closed. */
export type RedisSetting = string | RedisConnectionOptions | RedisClient;

export const TIMEOUT_MS = 4_000;

const DEFAULTS = {
  connectTimeout: TIMEOUT_MS,
  commandTimeout: TIMEOUT_MS,
  sentinelCommandTimeout: TIMEOUT_MS,
  failoverDetector: true,
} satisfies RedisOptions;

/** A client makes one attempt and queues nothing: its link replaces it when it fails. */
const ONE_ATTEMPT = {
  lazyConnect: true,
  retryStrategy: null,
  sentinelRetryStrategy: () => null,
  disconnectTimeout: 100,
  // The keys are HotChocolate's, whatever prefix the app gives its own.
  keyPrefix: '',
  protocol: 2,
  replyMapping: 'legacy',
  stringNumbers: false,
} satisfies RedisOptions;

const ONE_CLUSTER_ATTEMPT = {
  lazyConnect: true,
  clusterRetryStrategy: () => null,
  scaleReads: 'master',
  keyPrefix: '',
} satisfies ClusterOptions;

/** Options that `ONE_ATTEMPT` replaces, with why. */
const REPLACED = {
  keyPrefix:
    "the keys are shared with HotChocolate. Keep data apart by the federation's name or a database number",
  retryStrategy: 'the connection is tried again without end, at least once a second',
  sentinelRetryStrategy: 'the Sentinels are tried again without end, at least once a second',
} satisfies Partial<Record<keyof RedisOptions, string>>;

/** A Redis setting: how to make a client for it, and how to speak of it without its secrets. */
export class RedisTarget {
  readonly isCluster: boolean;
  /** Whether connecting again asks who the master is. */
  readonly findsMaster: boolean;
  /** One for each given option that has no effect. */
  readonly warnings: readonly string[];
  /** Such as `Redis at 127.0.0.1:6379`. */
  readonly description: string;
  private readonly secrets: string[];
  private readonly options: RedisConnectionOptions;

  constructor(private readonly setting: RedisSetting) {
    const options = (this.options = optionsOf(setting));
    if (!isClient(setting)) assertConsistent(options);
    this.isCluster = isClient(setting) ? setting.isCluster : options.cluster !== undefined;
    this.findsMaster = this.isCluster || Boolean(options.sentinels);
    this.warnings = Object.entries(isClient(setting) ? {} : { ...REPLACED, ...unusedBy(options) })
      .filter(([name]) => options[name as keyof RedisOptions])
      .map(([name, why]) => `The Redis option "${name}" has no effect: ${why}.`);
    this.description = this.isCluster ? 'Redis Cluster' : `Redis at ${addressOf(options)}`;
    this.secrets = [options.password, options.sentinelPassword].flatMap((secret) => secret || []);
  }

  async createClient(): Promise<RedisClient> {
    const { setting } = this;
    if (isClient(setting)) {
      if (!setting.isCluster) return (setting as Redis).duplicate({ ...DEFAULTS, ...ONE_ATTEMPT });
      const cluster = setting as Cluster;
      const redisOptions = { ...cluster.options.redisOptions, ...DEFAULTS, ...ONE_ATTEMPT };
      return cluster.duplicate([], { ...ONE_CLUSTER_ATTEMPT, redisOptions });
    }
    const ioredis = await import('ioredis');
    const { cluster, ...given } = this.options;
    const options = { ...DEFAULTS, ...given, ...ONE_ATTEMPT };
    if (!cluster) return new ioredis.Redis(withTls(options, ioredis.SentinelConnector));
    const { nodes, ...secured } = clusterTls(cluster, options);
    return new ioredis.Cluster(nodes, { ...ONE_CLUSTER_ATTEMPT, natMap: given.natMap, ...secured });
  }

  /** When Redis refuses the number, ioredis reports an event and goes on in database 0. */
  async confirmDatabase(client: RedisClient): Promise<void> {
    const { db } = this.options;
    if (!db || this.isCluster) return;
    await client.select(db);
  }

  /** Keeps only the message: ioredis attaches the failed command, which may be AUTH. */
  explain(cause: unknown): RegistryError {
    const reason = this.secrets.reduce(
      (text, secret) => text.replaceAll(secret, '***'),
      reasonOf(cause),
    );
    return new RegistryError('UNAVAILABLE', `${this.description}: ${reason}. ${remedyFor(reason)}`);
  }
}

/** The options that ioredis passes over in this topology, with why. */
function unusedBy({ sentinels, cluster }: RedisConnectionOptions): Record<string, string> {
  const found = `the address comes from the ${sentinels ? 'Sentinels' : 'cluster'}`;
  const none = 'no Sentinels are given';
  return {
    ...((sentinels ?? cluster) && { host: found, port: found }),
    ...(!sentinels && { name: none, sentinelUsername: none, sentinelPassword: none }),
  };
}

function isClient(setting: RedisSetting): setting is RedisClient {
  return typeof setting === 'object' && 'duplicate' in setting;
}

function optionsOf(setting: RedisSetting): RedisConnectionOptions {
  if (typeof setting === 'string') return parseUrl(setting);
  if (!isClient(setting)) return setting;
  return setting.isCluster
    ? ((setting as Cluster).options.redisOptions ?? {})
    : (setting as Redis).options;
}

function addressOf({ sentinels, name, path, host, port }: RedisOptions): string {
  if (sentinels) return `Sentinel master "${name}"`;
  return path ?? `${host ?? 'localhost'}:${port ?? 6379}`;
}
