import type { Cluster, ClusterNode, ClusterOptions, Redis, RedisOptions } from 'ioredis';
import { RegistryError } from '../model/registry.error.js';

export type RedisClient = Redis | Cluster;

/** ioredis options; with `cluster`, they apply to each node of that Redis Cluster. */
type RedisConnectionOptions = RedisOptions & { readonly cluster?: readonly ClusterNode[] };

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

/** A Redis setting: how to make a client for it, and how to speak of it without its secrets. */
export class RedisTarget {
  readonly isCluster: boolean;
  /** Such as `Redis at 127.0.0.1:6379`. */
  readonly description: string;
  private readonly secrets: string[];

  constructor(private readonly setting: RedisSetting) {
    const options = optionsOf(setting);
    this.isCluster = isClient(setting) ? setting.isCluster : options.cluster !== undefined;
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
    if (typeof setting === 'string') {
      return new ioredis.Redis(setting, { ...DEFAULTS, ...ONE_ATTEMPT });
    }
    const { cluster, ...given } = setting;
    const redisOptions = { ...DEFAULTS, ...given, ...ONE_ATTEMPT };
    return cluster
      ? new ioredis.Cluster([...cluster], { ...ONE_CLUSTER_ATTEMPT, redisOptions })
      : new ioredis.Redis(redisOptions);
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

function parseUrl(text: string): RedisOptions {
  if (text.startsWith('/')) return { path: text.split('?')[0] };
  try {
    const url = new URL(text.includes('://') ? text : `redis://${text}`);
    // An "@" past the host means that an unencoded password was cut short.
    const isWhole = !`${url.pathname}${url.hash}`.includes('@') && !/^[^=]*@/.test(url.search);
    if (/^rediss?:$/.test(url.protocol) && url.hostname && isWhole) {
      const password = decodeURIComponent(url.password) || url.searchParams.get('password');
      return {
        host: url.hostname,
        port: Number(url.port || 6379),
        password: password ?? undefined,
      };
    }
  } catch {
    // The parser's own error quotes the URL, password and all.
  }
  throw new RegistryError(
    'INVALID_INPUT',
    'The Redis URL is not valid. Write redis://[user:password@]host[:port][/db], or rediss:// for TLS, with special characters in the password percent-encoded.',
  );
}

function addressOf({ sentinels, name, path, host, port }: RedisOptions): string {
  if (sentinels) return `Sentinel master "${name}"`;
  return path ?? `${host ?? 'localhost'}:${port ?? 6379}`;
}

function reasonOf(cause: unknown): string {
  const { message, code, lastNodeError } = Object(cause) as Record<string, unknown>;
  if (lastNodeError) return reasonOf(lastNodeError);
  const reason = [message, code].find((text) => typeof text === 'string' && text !== '');
  return typeof reason === 'string' ? reason.replace(/[.\s]+$/, '') : 'the connection was lost';
}

function remedyFor(reason: string): string {
  if (/NOAUTH|WRONGPASS/.test(reason)) return 'Check the user name and password.';
  if (/NOPERM|can't (run|access)/.test(reason)) return "Grant it in the user's ACL.";
  if (/MOVED|CROSSSLOT/.test(reason)) return 'This is a cluster: list its nodes under "Cluster".';
  if (/WRONGTYPE/.test(reason)) return 'Other data has this key: use another federation name.';
  if (/certificate/i.test(reason)) return 'Give its certificate authority in the TLS options.';
  return 'Check that it is running and can be reached from here.';
}
