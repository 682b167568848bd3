import { Rule, Setting, integer, list, port, secret, section, text } from '../reader/index.js';
import { fileKey } from '../reader/setting.decorator.js';
import { tlsOptions, TlsSettings } from './tls.settings.js';

export class RedisNodeSettings {
  /** The server's host. */
  @Setting(text(), { required: true }) host!: string;

  /** The server's port. */
  @Setting(port(), { required: true }) port!: number;
}

/** The object form of `Redis` in a file. The keys are those of ioredis. */
export class RedisSettings {
  /** The server's host. */
  @Setting(text()) host?: string;

  /** The server's port. */
  @Setting(port()) port?: number;

  /** The ACL user. */
  @Setting(text()) username?: string;

  /** The password. */
  @Setting(secret()) password?: string;

  /** The database number. */
  @Setting(integer(0)) db?: number;

  /** Connects over TLS, to the Sentinels too. */
  @Setting(section(TlsSettings)) tls?: TlsSettings;

  /** The Sentinels that know the master. */
  @Setting(list(section(RedisNodeSettings))) sentinels?: RedisNodeSettings[];

  /** The master's name, with `Sentinels`. */
  @Rule(conflictOf)
  @Setting(text())
  name?: string;

  /** The ACL user on the Sentinels. */
  @Setting(text()) sentinelUsername?: string;

  /** The password of the Sentinels. */
  @Setting(secret()) sentinelPassword?: string;

  /** Some nodes of a Redis Cluster. */
  @Setting(list(section(RedisNodeSettings))) cluster?: RedisNodeSettings[];
}

/** ioredis takes any mixture of these keys, and passes over those that do not fit. */
function conflictOf(settings: RedisSettings): string | undefined {
  const { sentinels, cluster, name, db } = settings;
  const given = (...keys: (keyof RedisSettings)[]): string | undefined => {
    const key = keys.find((candidate) => settings[candidate] !== undefined);
    return key && fileKey(key);
  };
  if (sentinels && !name) return '"Sentinels" needs the master\'s "Name". Add it.';
  const nodes = given('sentinels', 'cluster');
  if ((sentinels ?? cluster)?.length === 0) return `"${nodes}" is empty. List a server.`;
  const unused = sentinels ? given('cluster', 'host', 'port') : cluster && given('host', 'port');
  if (unused) return `"${unused}" has no effect beside "${nodes}". Take one away.`;
  if (cluster && db) return 'A cluster has only database 0. Take "Db" away.';
  const orphan = sentinels ? undefined : given('name', 'sentinelUsername', 'sentinelPassword');
  return orphan && `"${orphan}" has no effect without "Sentinels". Add them, or take it away.`;
}

/** A URL, `RedisSettings` from a file, or from code ioredis options or a client. */
export type RedisSetting = string | object;

/** What the registry connects with: a URL, ioredis options (plus `cluster` nodes), or a client. */
export function redisConnection(redis: RedisSetting): string | object {
  if (!(redis instanceof RedisSettings)) return redis;
  const options = { ...redis, tls: redis.tls && tlsOptions(redis.tls) };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}
