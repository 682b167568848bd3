import {
  Setting,
  duration,
  exactName,
  flag,
  graphqlName,
  list,
  map,
  oneOf,
  path,
  section,
  text,
} from '../reader/index.js';
import { RedisSettings, type RedisSetting } from '../common/redis.settings.js';
import { RemoteSchemaSettings } from './remote-schema.settings.js';

/** The top-level keys that say where schemas come from and how they compose. */
export class GraphSettings {
  /** The federation to serve. It must be given when `Redis` is. */
  @Setting(exactName()) federationName = 'default';

  /** Where services publish: a URL, or an object. */
  @Setting(section(RedisSettings, { passThrough: true })) redis?: RedisSetting;

  /** Services by name, in order of precedence: an address, or an object. */
  @Setting(map(section(RemoteSchemaSettings, { shorthand: 'url' })))
  remoteSchemas: Record<string, RemoteSchemaSettings> = {};

  /** Serves whitelists only: a service without `IgnoreRootTypes` is set aside. */
  @Setting(flag()) registerRootTypes = false;

  /** The gateway's own extension files. Each `@delegate` in them names its schema. */
  @Setting(list(path())) schemaExtensionFiles: string[] = [];

  /** When a name is taken, `prefix` renames the newcomer `<schema>_<name>`; `error` refuses it. */
  @Setting(oneOf('prefix', 'error')) onConflict: 'prefix' | 'error' = 'prefix';

  /** The key field of Bramble boundary types. */
  @Setting(graphqlName()) idFieldName = 'id';

  /** From `Type.field` to the service that serves it, where several can. */
  @Setting(map(text())) fieldOwners: Record<string, string> = {};

  /** How often polled services are asked for their schema, and service discovery for addresses. */
  @Setting(duration()) pollInterval = 10_000;

  /** Fails the start if Redis or a listed service gives no schema, rather than waiting for it. */
  @Setting(flag()) failFast = false;

  /** A composed supergraph to serve, in place of every other source. It reloads when it changes. */
  @Setting(path()) supergraphFile?: string;

  /** Where the last good definitions are kept, so that the gateway can start with Redis down. */
  @Setting(path()) snapshotFile?: string;

  /** The hosts that a published `Url` may name, such as `orders:80` or `*.svc.local`. By default, any. */
  @Setting(list(text())) allowedHosts?: string[];
}
