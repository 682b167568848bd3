import { Rule, Setting, integer, list, port, secret, section, text } from '../reader/index.js';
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

/** Mixtures that would connect to something other than what was meant. The registry warns of the harmless ones. */
function conflictOf({ sentinels, cluster, name, db }: RedisSettings): string | undefined {
  if (sentinels && !name) return '"Sentinels" needs the master\'s "Name". Add it.';
  if (sentinels && cluster) return '"Cluster" has no effect beside "Sentinels". Take one away.';
  if ((sentinels ?? cluster)?.length === 0)
    return `"${sentinels ? 'Sentinels' : 'Cluster'}" is empty. List a server.`;
  return cluster && db ? 'A cluster has only database 0. Take "Db" away.' : undefined;
}

/** A URL, `RedisSettings` from a file, or from code ioredis options or a client. */
export type RedisSetting = string | object;

/** What the registry connects with: a URL, ioredis options (plus `cluster` nodes), or a client. */
export function redisConnection(redis: RedisSetting): string | object {
  if (!(redis instanceof RedisSettings)) return redis;
  const options = { ...redis, tls: redis.tls && tlsOptions(redis.tls) };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}
