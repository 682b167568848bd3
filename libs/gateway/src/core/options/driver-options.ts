import { SettingsError } from '../../../../config/src/index.js';
import { isJsonObject } from '../json-values.js';

/** Option names, and what to do in their place. */
type Equivalents = readonly (readonly [names: string, equivalent: string])[];

const hook = (name: string): string => `Use the ${name} hook of a @GatewayPlugin().`;

/** At the top for Mercurius, and under `server` for Apollo. */
const SERVER: Equivalents = [
  ['driver', 'Leave it out: GatewayModule has its own.'],
  ['path prefix', 'Use "http: { path }".'],
  ['introspection', 'Use "http: { introspection }".'],
  ['graphiql playground ide', 'Use "http: { graphiql }".'],
  ['allowBatchedHttpRequests allowBatchedQueries', 'Use "http: { batching }".'],
  ['csrfPrevention', 'Use "http: { csrf }", which is on by default.'],
  ['cors', 'Use "http: { cors }", or app.enableCors().'],
  [
    'installSubscriptionHandlers subscription',
    'Use "subscriptions: { enabled }", which is on by default.',
  ],
  ['onlyPersisted persistedQueryProvider', 'Use "persistedQueries: { mode }".'],
  ['queryDepth', 'Use "limits: { maxDepth }".'],
  ['maxRecursiveSelections', 'Use "limits: { maxSelections }".'],
  ['parseOptions graphql', 'Use "limits: { maxTokens }".'],
  ['documentStore jit', 'Use "limits: { planCacheBytes }": plans are cached and compiled.'],
  ['formatError errorFormatter errorHandler', hook('onError')],
  ['hideSchemaDetailsFromClientErrors includeStacktraceInErrorResponses', hook('onError')],
  ['stringifyResult', hook('onResponse')],
  ['validationRules', hook('onOperation')],
  ['plugins hooks', 'Write each as a provider with @GatewayPlugin().'],
  ['schemaTransforms', 'Use "transformSchema".'],
  [
    'schema loaders rootValue fieldResolver defineMutation',
    'Use "typeDefs" and "resolvers", or Nest resolvers.',
  ],
  ['directiveResolvers', 'Use "transformSchema".'],
  ['definitions', 'Use GraphQLDefinitionsFactory in a script.'],
  ['debug', 'Use "observability: { debug }".'],
  ['logger', 'Use app.useLogger().'],
  ['apollo', 'Use "redis" for the registry, and "usage" for reports.'],
  ['routes additionalRouteOptions', 'Use Nest middleware on the route.'],
  [
    'stopOnTerminationSignals stopOnApplicationShutdown',
    'Use app.enableShutdownHooks() and "http: { shutdownTimeout }".',
  ],
  [
    'autoTransformHttpErrors preserveHttpStatusForExecutionErrors status400ForVariableCoercionErrors',
    'Leave it out: statuses and codes follow GraphQL over HTTP, and an exception filter can change them.',
  ],
  [
    'dangerouslyDisableValidation validationOptions executionOptions nodeEnv legacyExperimentalExecuteIncrementally',
    'Leave it out: it sets up a part of Apollo Server that this gateway does not have.',
  ],
];

/** Under `server` alone: at the top, these are the gateway's own. */
const APOLLO_SERVER: Equivalents = [
  ['context useGlobalPrefix', 'Move it to the top of the options.'],
  ['subscriptions', 'Use "subscriptions: { enabled }", which is on by default.'],
  ['persistedQueries', 'Use "persistedQueries: { mode }".'],
  [
    'cache',
    'Use "redis", through which replicas share persisted queries, or "cache: { enabled }" for responses.',
  ],
];

/** Keys that show one of those options to be written for Apollo Server. */
const APOLLO_KEYS = new Map([
  ['subscriptions', ['graphql-ws', 'subscriptions-transport-ws']],
  ['persistedQueries', ['cache', 'ttl']],
  ['cache', ['get']],
]);

const GATEWAY: Equivalents = [
  ['supergraphSdl', 'Use "remoteSchemas" in place of IntrospectAndCompose, or "supergraphFile".'],
  ['serviceList services localServiceList', 'Use "remoteSchemas".'],
  ['buildService', 'Use "headers: { forward }", or the onSubgraphCall hook of a @GatewayPlugin().'],
  ['fetcher', 'Use "subgraphCalls", or "transports".'],
  ['introspectionHeaders', 'Use "subgraphCalls: { headers }".'],
  ['pollIntervalInMs pollingInterval fallbackPollIntervalInMs', 'Use "pollInterval".'],
  [
    'serviceHealthCheck retryServicesCount retryServicesInterval',
    'Use "failFast". Without it, the gateway keeps trying.',
  ],
  [
    'uplinkEndpoints uplinkMaxRetries schemaConfigDeliveryEndpoint',
    'Use "redis" for the registry, or "supergraphFile".',
  ],
  ['errorHandler', 'Subscribe to events$ of GatewaySchema.'],
  ['telemetry', 'Use "observability: { tracing }".'],
  ['debug', 'Use "observability: { debug }".'],
  ['logger', 'Use app.useLogger().'],
  ['queryPlannerConfig', 'Use "limits".'],
  ['validateSupergraph', 'Leave it out: every supergraph is checked.'],
];

const SECTIONS = new Map([
  ['server', [...SERVER, ...APOLLO_SERVER]],
  ['gateway', GATEWAY],
]);
const NO_EQUIVALENT = 'See "Moving from another gateway" in the manual.';

/** Throws for each option of Nest's Apollo and Mercurius gateways that this one spells otherwise. */
export function refuseDriverOptions(options: object): void {
  const problems = Object.entries(options).flatMap(([name, value]: [string, unknown]) => {
    if (value === undefined) return [];
    const section = SECTIONS.get(name);
    if (name === 'context' && typeof value !== 'function') {
      return ['"context" of GatewayModule must be a function, as in "context: () => ({ … })".'];
    }
    if (isApollosForm(name, value)) {
      const equivalent = equivalentOf(name, APOLLO_SERVER);
      return [`"${name}" of GatewayModule does not take Apollo Server's values. ${equivalent}`];
    }
    if (!section) return problemOf(name, equivalentOf(name, SERVER));
    const keys = isJsonObject(value) ? Object.keys(value) : [];
    if (keys.length === 0) return problemOf(name, 'Leave it out.');
    return keys.flatMap((key) =>
      problemOf(`${name}.${key}`, equivalentOf(key, section) ?? NO_EQUIVALENT),
    );
  });
  if (problems.length > 0) throw new SettingsError(problems);
}

function isApollosForm(name: string, value: unknown): boolean {
  const keys = APOLLO_KEYS.get(name);
  if (!keys || value === null) return false;
  return !isJsonObject(value) || keys.some((key) => key in value);
}

function equivalentOf(name: string, equivalents: Equivalents): string | undefined {
  return equivalents.find(([names]) => names.split(' ').includes(name))?.[1];
}

function problemOf(path: string, equivalent: string | undefined): string[] {
  return equivalent ? [`"${path}" is not an option of GatewayModule. ${equivalent}`] : [];
}
