import { Rule, Setting, json, map, section } from '../reader/index.js';
import { AdminSettings } from './admin.settings.js';
import { CacheSettings } from './cache.settings.js';
import { ContextDataSettings } from './context-data.settings.js';
import { CostSettings } from './cost.settings.js';
import { GraphSettings } from './graph.settings.js';
import { HeadersSettings } from './headers.settings.js';
import { HttpSettings } from './http.settings.js';
import { JwtSettings } from './jwt.settings.js';
import { LimitsSettings } from './limits.settings.js';
import { ObservabilitySettings } from './observability.settings.js';
import { PersistedQueriesSettings } from './persisted-queries.settings.js';
import { ResponseExtensionsSettings } from './response-extensions.settings.js';
import { rolesFault } from './roles.settings.js';
import { SubgraphCallsSettings } from './subgraph-calls.settings.js';
import { SubscriptionsSettings } from './subscriptions.settings.js';
import { UploadsSettings } from './uploads.settings.js';
import { UsageSettings } from './usage.settings.js';
import { VisibilitySettings } from './visibility.settings.js';

export class GatewaySettings extends GraphSettings {
  /** The values of `$contextData`, by name. */
  @Setting(map(section(ContextDataSettings))) contextData: Record<string, ContextDataSettings> = {};

  /** The GraphQL endpoint. */
  @Setting(section(HttpSettings)) http = new HttpSettings();

  /** Bounds on what one request or service may cost. */
  @Setting(section(LimitsSettings)) limits = new LimitsSettings();

  /** Bounds on the estimated cost of an operation, and of a client over time. */
  @Setting(section(CostSettings)) cost = new CostSettings();

  /** Operations sent by hash. */
  @Setting(section(PersistedQueriesSettings)) persistedQueries = new PersistedQueriesSettings();

  /** How subgraphs are called. */
  @Setting(section(SubgraphCallsSettings)) subgraphCalls = new SubgraphCallsSettings();

  /** The cache of subgraphs' results. */
  @Setting(section(CacheSettings)) cache = new CacheSettings();

  /** Which headers pass between clients and subgraphs. */
  @Setting(section(HeadersSettings)) headers = new HeadersSettings();

  /** Which `extensions` of subgraphs' responses reach the client. */
  @Setting(section(ResponseExtensionsSettings)) responseExtensions =
    new ResponseExtensionsSettings();

  /** Whether subscriptions are served, and their bounds. */
  @Setting(section(SubscriptionsSettings)) subscriptions = new SubscriptionsSettings();

  /** File uploads. */
  @Setting(section(UploadsSettings)) uploads = new UploadsSettings();

  /** Verifies JSON Web Tokens. */
  @Setting(section(JwtSettings)) jwt?: JwtSettings;

  /** Field permissions by role, in Bramble's JSON format. */
  @Rule<GatewaySettings>(({ roles }) => rolesFault(roles))
  @Setting(map(json()))
  roles?: Record<string, unknown>;

  /** Which `@visibility` profile a request gets. */
  @Setting(section(VisibilitySettings)) visibility = new VisibilitySettings();

  /** The admin port. */
  @Setting(section(AdminSettings)) admin = new AdminSettings();

  /** Usage counts, for schema checks. */
  @Setting(section(UsageSettings)) usage = new UsageSettings();

  /** Metrics, traces and debugging. */
  @Rule<GatewaySettings>(({ observability, supergraphFile }) =>
    observability.meta && supergraphFile
      ? '"Meta" cannot be added to a SupergraphFile, which is already composed. Remove one of them.'
      : undefined,
  )
  @Setting(section(ObservabilitySettings))
  observability = new ObservabilitySettings();
}
