import { RedisSettings, type RedisSetting } from '../common/redis.settings.js';
import { TransformSettings } from '../common/transform.settings.js';
import { Setting, duration, exactName, list, pattern, section, url } from '../reader/index.js';

const serviceName = pattern(/^\w[\w.-]{0,199}$/, 'a name of letters, digits, "_", "-" and "."');

export class FederationSettings extends TransformSettings {
  /** The federation to publish to. */
  @Setting(exactName(), { required: true }) federationName!: string;

  /** The service's name in that federation. */
  @Setting(serviceName, { required: true }) schemaName!: string;

  /** Where that federation's gateways reach the service. */
  @Setting(url()) url?: string;
}

export class SubgraphSettings {
  /** A URL, or an object. With none, the service answers `_schemaDefinition` for gateways that poll. */
  @Setting(section(RedisSettings, { passThrough: true })) redis?: RedisSetting;

  /** Where to publish, and what to hide, rename and add there. */
  @Setting(list(section(FederationSettings))) federations: FederationSettings[] = [];

  /** Picks this service's entries, when `Federations` lists several services. */
  @Setting(serviceName) schemaName?: string;

  /** Where gateways reach the service, in place of each entry's `Url`. */
  @Setting(url()) url?: string;

  /** A label for this version of the schema, such as a release or a commit. */
  @Setting(exactName()) version?: string;

  /** How long gateways count an instance as running after its last sign of life. */
  @Setting(duration(300)) leaseDuration = 6000;
}
