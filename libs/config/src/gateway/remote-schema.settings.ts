import { TlsSettings } from '../common/tls.settings.js';
import { TransformSettings } from '../common/transform.settings.js';
import {
  Setting,
  duration,
  flag,
  graphqlName,
  headerName,
  integer,
  list,
  map,
  oneOf,
  path,
  secret,
  section,
  text,
  url,
} from '../reader/index.js';
import { RetrySettings } from './subgraph-calls.settings.js';

export class StitchSettings {
  /** The query field that fetches the type. */
  @Setting(graphqlName(), { required: true }) fieldName!: string;

  /** The fields that identify an object, as in `@stitch(key:)`. */
  @Setting(text(), { required: true }) key!: string;

  /** How the key fills the arguments, as in `@stitch(arguments:)`. */
  @Setting(text()) arguments?: string;

  /** The one type to fetch, when the field returns an interface or union. */
  @Setting(graphqlName()) typeName?: string;
}

export class RemoteSchemaSettings extends TransformSettings {
  /** A URL, or a name for service discovery. It wins over a published address. */
  @Setting(text()) url?: string;

  /** An SDL file to take the schema from. */
  @Setting(path()) schemaFile?: string;

  /** Asks the service for its schema, even though `Redis` is set. */
  @Setting(flag()) poll = false;

  /** How its schema is read. Without it, the gateway tells from the schema. */
  @Setting(oneOf('plain', 'federation', 'stitching', 'bramble', 'composite'))
  dialect?: 'plain' | 'federation' | 'stitching' | 'bramble' | 'composite';

  /** Lookups, for a service whose schema has no `@stitch` directives. */
  @Setting(list(section(StitchSettings))) stitch: StitchSettings[] = [];

  /** How long one call may take, in place of `SubgraphCalls.Timeout`. */
  @Setting(duration()) timeout?: number;

  /** In place of `SubgraphCalls.MaxRequestBytes`. */
  @Setting(integer(256)) maxRequestBytes?: number;

  /** In place of `SubgraphCalls.MaxConcurrent`. */
  @Setting(integer()) maxConcurrent?: number;

  /** In place of the whole of `SubgraphCalls.Retry`. */
  @Setting(section(RetrySettings)) retry?: RetrySettings;

  /** In place of `SubgraphCalls.Proxy`. */
  @Setting(url()) proxy?: string;

  /** Calls this service directly, whatever proxy is set. */
  @Setting(flag()) noProxy = false;

  /** Headers sent with every call, besides `SubgraphCalls.Headers`. */
  @Setting(map(secret())) headers: Record<string, string> = {};

  /** Request headers to pass on to this service, in place of `Headers.Forward`. */
  @Setting(list(headerName())) forwardHeaders?: string[];

  /** In place of `SubgraphCalls.Tls`. */
  @Setting(section(TlsSettings)) tls?: TlsSettings;

  /** In place of `SubgraphCalls.SubscriptionProtocol`. */
  @Setting(oneOf('ws', 'legacy-ws', 'sse')) subscriptionProtocol?: 'ws' | 'legacy-ws' | 'sse';

  /** Where subscriptions go, if not to `Url`. */
  @Setting(url(['ws', 'wss', 'http', 'https'])) subscriptionUrl?: string;
}
